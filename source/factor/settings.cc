#include <mlqs/factor/settings.h>
