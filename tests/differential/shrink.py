"""Cuts a differing case down, on its source text, for as long as it differs in the same way."""

import ast
import re
from itertools import islice

from .source import parse, replaced, text

MOST_ATTEMPTS = 2500
JSON_TOKEN = re.compile(r'"(?:\\.|[^"\\])*"|[^\s"\[\]{},:]+|\s+|.', re.DOTALL)
SIMPLEST_SCHEMAS = ("{'type': 'any'}", "{'type': 'int'}")


def shrink(difference, comparison):
    attempts = MOST_ATTEMPTS
    tried = set()
    while True:
        for case in smaller_cases(difference.case):
            if case in tried or len(str(case)) >= len(str(difference.case)):
                continue
            tried.add(case)
            attempts -= 1
            if attempts < 0:
                return difference
            found = comparison.difference(case)
            if found and found.kind == difference.kind:
                difference = found
                break
        else:
            return difference


def smaller_cases(case):
    yield case._replace(config='None')
    call = f'f({case.arguments})'
    inputs = list(islice(inner_inputs(call), 25))
    for schema in inner_schemas(case.schema):
        yield case._replace(schema=schema)
        for inner in inputs:
            yield case._replace(schema=schema, arguments=inner[2:-1])
    for edited in edits(call):
        if edited.startswith('f('):
            yield case._replace(arguments=edited[2:-1])
    for edited in edits(case.schema):
        yield case._replace(schema=edited)
    for edited in edits(case.config):
        yield case._replace(config=edited)


def is_schema(node):
    return isinstance(node, ast.Dict) and any(getattr(key, 'value', None) == 'type' for key in node.keys)


def inner_schemas(source):
    root = parse(source)
    return [text(source, node) for node in ast.walk(root) if node is not root and is_schema(node)]


def inner_inputs(call):
    for argument in parse(call).args[:1]:
        for node in islice(ast.walk(argument), 1, None):
            if isinstance(node, ast.expr) and not isinstance(node, ast.Name):
                yield replaced(call, argument, text(call, node))
        if isinstance(getattr(argument, 'value', None), (str, bytes)):
            document = argument.value if isinstance(argument.value, str) else argument.value.decode('latin-1')
            tokens = JSON_TOKEN.findall(document)
            for start, end in json_values(tokens):
                if ':' not in tokens[end : end + 1]:
                    yield replaced(call, argument, ascii(''.join(tokens[start:end])))


def json_values(tokens):
    """The range of tokens of each value or key."""
    opened = []
    for index, token in enumerate(tokens):
        if token in '[{':
            opened.append(index)
        elif token in ']}':
            if opened:
                yield opened.pop(), index + 1
        elif token.strip() not in ',:':
            yield index, index + 1


def edits(source):
    for node in ast.walk(parse(source)):
        for replacement in simpler(source, node):
            yield replaced(source, node, replacement)


def simpler(source, node):
    def without_each(parts, template):
        for index in range(len(parts)):
            yield template % ', '.join(parts[:index] + parts[index + 1 :])

    if isinstance(node, ast.Dict):
        if is_schema(node):
            yield from SIMPLEST_SCHEMAS
            yield from inner_schemas(text(source, node))
        entries = [
            f'{text(source, key)}: {text(source, value)}' for key, value in zip(node.keys, node.values, strict=True)
        ]
        yield from without_each(entries, '{%s}')
    elif isinstance(node, (ast.List, ast.Tuple, ast.Set)):
        template = {ast.List: '[%s]', ast.Tuple: '(%s,)', ast.Set: '{%s}'}[type(node)]
        if len(node.elts) > 1 or isinstance(node, ast.List):
            yield from without_each([text(source, item) for item in node.elts], template)
    elif isinstance(node, ast.Call):
        parts = [text(source, part) for part in node.args + node.keywords]
        yield from islice(without_each(parts, text(source, node.func) + '(%s)'), len(node.args), None)
        yield from parts[: len(node.args)]
    elif isinstance(node, ast.Constant) and isinstance(node.value, (str, bytes)):
        yield from map(ascii, shorter_documents(node.value))
    if isinstance(node, (ast.Dict, ast.List, ast.Tuple, ast.Set, ast.Call)) and not is_schema(node):
        yield '1'


def shorter_documents(value):
    if isinstance(value, bytes):
        yield value.decode('latin-1')
        yield from (shorter.encode('latin-1') for shorter in shorter_documents(value.decode('latin-1')))
        return
    tokens = JSON_TOKEN.findall(value)
    if len(tokens) < 3:
        return
    yield ''.join(token for token in tokens if not token.isspace())
    ranges = sorted(json_values(tokens), key=lambda span: span[0] - span[1])
    for start, end in ranges:
        yield ''.join([*tokens[:start], '1', *tokens[end:]])
        member = start - 2 if tokens[start - 1 : start] == [':'] else start
        for cut_start, cut_end in ((member, end + 1), (member - 1, end), (member, end)):
            yield ''.join(tokens[: max(cut_start, 0)] + tokens[cut_end:])
