"""Evaluates the formulas of a case on arrays, to show where its actuators and targets lie."""

import ast
import math
import re
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

TOKEN = re.compile(r"(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|(?P<name>[^\W\d]\w*)"
                   r"|&&|\|\||!(?!=)|[\^?:]")
# Python's ~ binds as tightly as the ! of a formula; its "not" does not.
# c ? a : b becomes "c if a else b", whose parts are then read in the formula's order.
SPELLINGS = {"&&": " and ", "and": " and ", "||": " or ", "or": " or ", "!": "~", "not": "~",
             "^": "**", "?": " if ", ":": " else "}
OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide,
    ast.Pow: np.power, ast.USub: np.negative, ast.UAdd: np.positive, ast.Invert: np.logical_not,
    ast.And: np.logical_and, ast.Or: np.logical_or, ast.Lt: np.less, ast.LtE: np.less_equal,
    ast.Gt: np.greater, ast.GtE: np.greater_equal, ast.Eq: np.equal, ast.NotEq: np.not_equal}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("sin cos tan sinh cosh tanh exp log log2 log10 sqrt "
                                            "cbrt hypot abs sign floor ceil rint mod").split()},
    **{"a" + name: getattr(np, "arc" + name) for name in "sin cos tan tan2 sinh cosh tanh".split()},
    "ln": np.log, "pow": np.power, "if": np.where,
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
    "sum": lambda *values: sum(values), "avg": lambda *values: sum(values) / len(values),
    "cot": lambda a: 1 / np.tan(a), "sec": lambda a: 1 / np.cos(a), "csc": lambda a: 1 / np.sin(a),
    "round": lambda a: np.trunc(a + np.copysign(0.5, a)),
    "erf": np.vectorize(math.erf), "erfc": np.vectorize(math.erfc)}


class UnknownFormula(Exception):
    """The formula needs what only the solver has, such as measured data."""


def as_python(token: re.Match[str]) -> str:
    if token["number"]:
        return repr(float(token["number"]))
    # The prefix frees names such as "if" and "lambda".
    return SPELLINGS.get(token[0], "_" + token[0])


def evaluate(formula: str, names: dict[str, Any]) -> Any:
    def apply(operator: ast.AST, *operands: Any) -> Any:
        return OPERATORS[type(operator)](*operands)

    def value(node: ast.expr) -> Any:
        match node:
            case ast.Constant(number):
                result = number
            case ast.Name(name):
                result = names[name[1:]]
            case ast.UnaryOp(operator, operand):
                result = apply(operator, value(operand))
            case ast.BinOp():
                result = apply(node.op, value(node.left), value(node.right))
            case ast.BoolOp():
                result = reduce(OPERATORS[type(node.op)], map(value, node.values))
            case ast.Compare():
                chain = [value(each) for each in (node.left, *node.comparators)]
                result = reduce(np.logical_and, map(apply, node.ops, chain, chain[1:]))
            case ast.IfExp():
                result = np.where(value(node.body), value(node.test), value(node.orelse))
            case ast.Call(ast.Name(name), arguments):
                result = FUNCTIONS[name[1:].lower()](*map(value, arguments))
            case _:
                raise UnknownFormula(formula)
        return np.asarray(result, dtype=float)

    try:
        with np.errstate(all="ignore"):
            return value(ast.parse(TOKEN.sub(as_python, formula).strip(), mode="eval").body)
    except (KeyError, SyntaxError, TypeError, ValueError, RecursionError) as error:
        raise UnknownFormula(formula) from error


def split(text: str, separator: str) -> list[str]:
    """The items of a list, whose separators are those outside all brackets."""
    items, depth = [""], 0
    for character in text:
        depth += (character in "([") - (character in ")]")
        if character == separator and depth == 0:
            items.append("")
        else:
            items[-1] += character
    return [item.strip() for item in items if item.strip()]
