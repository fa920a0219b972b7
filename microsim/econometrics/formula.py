"""Reading a formula without running it.

patsy splits the formula into terms, but would `eval` each variable. Formulas travel in study and
results files, so each variable is instead translated into a polars expression from a short list.
"""

import ast
import operator
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import polars as pl

from microsim.base.errors import InputError, unknown

MAX_TERMS = 200

_OPERATORS: dict[type, Callable[..., pl.Expr]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_COMPARISONS: dict[type, Callable[..., pl.Expr]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_FUNCTIONS: dict[str, Callable[[pl.Expr], pl.Expr]] = {
    "log": pl.Expr.log,
    "log1p": pl.Expr.log1p,
    "exp": pl.Expr.exp,
    "sqrt": pl.Expr.sqrt,
    "abs": pl.Expr.abs,
    "floor": pl.Expr.floor,
}


class Variable(NamedTuple):
    name: str
    values: pl.Expr  # Float64 or String
    categorical: bool = False
    reference: str | float | None = None


Term = tuple[Variable, ...]  # a product of variables; the intercept is the empty one


def parse_formula(formula: str, schema: Mapping[str, Any]) -> list[Term]:
    """The terms of a right-hand side, in the order written."""
    from patsy import ModelDesc, PatsyError

    # Each `*` can double the number of terms, and patsy expands them all before they can be counted.
    if formula.count("*") > 14:
        raise InputError("more than 14 '*'; write the interactions you need with ':'")
    try:
        parsed = ModelDesc.from_formula(formula)
    except PatsyError as error:
        raise InputError(f"{error.message}, in '{formula}'") from None
    except Exception:  # patsy lets through tokenizer errors and its own failed assertions
        raise InputError(f"cannot read '{formula}'") from None
    if parsed.lhs_termlist:
        raise InputError("give only what follows '~'; the left-hand side is the key `outcome`")
    if not 0 < len(parsed.rhs_termlist) <= MAX_TERMS:
        raise InputError(f"{len(parsed.rhs_termlist)} terms; a formula takes 1 to {MAX_TERMS}")
    return [tuple(parse_variable(f.code, schema) for f in term.factors) for term in parsed.rhs_termlist]


def parse_variable(code: str, schema: Mapping[str, Any]) -> Variable:
    try:
        node = ast.parse(code.strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(f"cannot read '{code}'") from None
    try:
        return _variable(node, schema)
    except RecursionError:
        raise InputError(f"'{code[:40]}...' is nested too deeply") from None


def _variable(node: ast.expr, schema: Mapping[str, Any]) -> Variable:
    categorical, reference = False, None
    match node:
        case ast.Call(ast.Name("C"), [inner, *options], keywords) if len(options) + len(keywords) <= 1:
            node, categorical = inner, True
            for option in (*options, *keywords):
                reference = _reference(option)
        case ast.Call(ast.Name("I"), [inner], []):
            node = inner
    values, is_text = _translate(node, schema)
    if not values.meta.root_names():
        raise InputError(f"'{ast.unparse(node)}' uses no column")
    name = ast.unparse(node) if isinstance(node, ast.Name | ast.Call) else f"({ast.unparse(node)})"
    return Variable(name, values, categorical or is_text, reference)


def _reference(option: ast.AST) -> str | float:
    match option:
        case ast.Call(ast.Name("Treatment"), [level], []) | ast.Call(ast.Name("Treatment"), [], [level]):
            return _reference(level)
        case ast.keyword("reference", level):
            return _reference(level)
        case ast.Constant(str() | int() | float() as value):
            return value
    raise InputError(f"cannot read '{ast.unparse(option)}'; write C(department, reference='75')")


def _translate(node: ast.expr, schema: Mapping[str, Any]) -> tuple[pl.Expr, bool]:
    """The expression, and whether it is text."""

    def number(operand: ast.expr) -> pl.Expr:
        values, is_text = _translate(operand, schema)
        if is_text:
            raise InputError(f"{ast.unparse(operand)} is text, but '{ast.unparse(node)}' needs a number")
        return values

    match node:
        case ast.Name(name):
            if name not in schema:
                raise InputError(unknown("column", name, schema))
            dtype = schema[name]
            if dtype.is_numeric() or dtype == pl.Boolean:
                return pl.col(name).cast(pl.Float64), False
            if dtype in (pl.String, pl.Categorical, pl.Enum, pl.Null):
                return pl.col(name).cast(pl.String), True
            raise InputError(f"column '{name}' holds {dtype}, neither numbers nor text")
        case ast.Constant(str() as text):
            return pl.lit(text), True
        case ast.Constant(int() | float() as value) if abs(value) < 1e300:
            return pl.lit(float(value), pl.Float64), False
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](number(operand)), False
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](number(left), number(right)), False
        case ast.Compare(left, [test], [right]) if type(test) in _COMPARISONS:
            (first, first_is_text), (second, second_is_text) = (_translate(x, schema) for x in (left, right))
            if first_is_text != second_is_text:
                raise InputError(f"'{ast.unparse(node)}' compares text with a number")
            if not first_is_text:  # polars ranks NaN above every number
                first, second = first.fill_nan(None), second.fill_nan(None)
            return _COMPARISONS[type(test)](first, second).cast(pl.Float64), False
        case ast.Call(ast.Name("I"), [inner], []):
            return _translate(inner, schema)
        case ast.Call(ast.Name(name) | ast.Attribute(ast.Name("np"), name), [inner], []) if (
            name in _FUNCTIONS
        ):
            return _FUNCTIONS[name](number(inner)), False
    raise InputError(
        f"'{ast.unparse(node)}' is not allowed; use columns, numbers, arithmetic, comparisons, "
        f"C(), I() and {', '.join(_FUNCTIONS)}"
    )
