"""Runs the part of IEC 61131-3 Structured Text that our function block uses, and no more.

tree-sitter parses it, and each statement becomes one of Python. Anything unknown is an error.
"""

import re
from functools import cache
from types import SimpleNamespace

import tree_sitter
import tree_sitter_iec61131_3_st

OPERATORS = {"=": "==", "<>": "!=", "AND": "and", "OR": "or", "NOT": "not"}
OPERATORS |= {same: same for same in ("<", "<=", ">", ">=", "+", "-", "*", "/")}
BITS = {"INT": 16, "DINT": 32}


class Ton:
    """The standard on-delay timer. Times are seconds."""

    def __init__(self):
        self.Q, self._since_s = False, None

    def __call__(self, now_s, IN, PT):
        if not IN:
            self._since_s = None
        elif self._since_s is None:
            self._since_s = now_s
        self.Q = IN and now_s - self._since_s >= PT


DEFAULTS = {"BOOL": bool, "INT": int, "DINT": int, "LREAL": float, "TIME": float, "TON": Ton}


def whole(value, bits):
    if type(value) is not int or not -(2 ** (bits - 1)) <= value < 2 ** (bits - 1):
        raise OverflowError(f"{value!r} is no integer of {bits} bits")
    return value


class FunctionBlock(SimpleNamespace):
    """An instance. Its variables are attributes, and `scan` runs one cycle."""

    def __init__(self, source):
        declare, self._body = _compile(source)
        declare(self)

    def scan(self, now_s, **inputs):
        assert inputs.keys() <= vars(self).keys()
        vars(self).update(inputs)
        self._body(self, now_s)

    __call__ = scan


@cache
def _compile(source):
    language = tree_sitter.Language(tree_sitter_iec61131_3_st.language())
    root = tree_sitter.Parser(language).parse(source.encode()).root_node
    if root.has_error:
        raise SyntaxError("this is not Structured Text")
    (block,) = _parts(root)
    variables = [
        declaration
        for section in block.named_children
        for declaration in section.named_children
        if declaration.type == "variable_declaration"
    ]
    types = {_field_text(node, "names"): _field_text(node, "type") for node in variables}
    lines = [
        "def declare(v):",
        *_indented(map(_declaration, variables)),
        "def body(v, now_s):",
        *_statements(block.children_by_field_name("body"), types),
    ]
    scope = {"whole": whole, "ABS": abs, **DEFAULTS}
    exec("\n".join(lines), scope)
    return scope["declare"], scope["body"]


def _declaration(node):
    initial = node.child_by_field_name("initial_value")
    value = _expression(initial) if initial else f"{_field_text(node, 'type')}()"
    return f"v.{_field_text(node, 'names')} = {value}"


def _statements(nodes, types):
    return _indented(line for node in nodes for line in _statement(node, types))


def _statement(node, types):
    field = node.child_by_field_name
    match node.type:
        case "assignment_statement":
            name, value = _field_text(node, "left"), _expression(field("right"))
            bits = BITS.get(types[name])
            yield f"v.{name} = whole({value}, {bits})" if bits else f"v.{name} = {value}"
        case "if_statement":
            yield f"if {_expression(field('condition'))}:"
            yield from _statements(node.children_by_field_name("consequence"), types)
            for clause in node.named_children:
                if clause.type in ("elsif_clause", "else_clause"):
                    condition = clause.child_by_field_name("condition")
                    yield f"elif {_expression(condition)}:" if condition else "else:"
                    yield from _statements(clause.children_by_field_name("body"), types)
        case "invocation_statement":
            (call,) = _parts(node)
            arguments = [
                f"{_field_text(named, 'name')}={_expression(named.child_by_field_name('value'))}"
                for named in _parts(call.child_by_field_name("arguments"))
            ]
            yield f"v.{_field_text(call, 'function')}(now_s, {', '.join(arguments)})"
        case "empty_statement" | "comment" | ";":
            yield "pass"
        case _:
            raise NotImplementedError(node.type)


def _expression(node):
    text = node.text.decode()
    match node.type:
        case "identifier" | "member_access_expression":
            return f"v.{text}"
        case "integer_literal" | "real_literal":
            return text
        case "boolean_literal":
            return text.capitalize()
        case "time_literal":
            return re.fullmatch(r"T#([\d.]+)s", text)[1]
        case "parenthesized_expression":
            return _expression(*_parts(node))
        case "binary_expression" | "unary_expression":
            words = [
                _expression(child) if child.is_named else OPERATORS[child.type.upper()]
                for child in node.children
            ]
            return f"({' '.join(words)})"
        case "call_expression":
            arguments = map(_expression, _parts(node.child_by_field_name("arguments")))
            return f"{_field_text(node, 'function')}({', '.join(arguments)})"
    raise NotImplementedError(node.type)


def _parts(node):
    return [child for child in node.named_children if child.type != "comment"]


def _field_text(node, name):
    return node.child_by_field_name(name).text.decode()


def _indented(lines):
    return [f"    {line}" for line in lines]
