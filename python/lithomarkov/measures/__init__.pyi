from .comparison import compare as compare
from .validation import cross_validate as cross_validate
