"""The bugs of older cores that tamis does not copy, as docs/versions.md lists them, where the engine does not
report them itself.
"""

import ast
import re

from .departures import Excuse, Rewrite, has_type, if_only_the_reference_raises
from .older_cores import is_at_most
from .source import parse, replaced

JSON_TOKEN = re.compile(r'"(?:\\.|[^"\\])*"(\s*:)?|[{}]')


def edited(case, pattern, replacement):
    return case._replace(
        **{part: re.sub(pattern, replacement, getattr(case, part)) for part in ('schema', 'config', 'arguments')}
    )


def with_distinct_keys(text):
    """JSON text, even if it is damaged, in which no object has a key twice. Strings may hold JSON too."""
    open_objects = [set()]

    def renamed(token):
        if token[0] == '{':
            open_objects.append(set())
        elif token[0] == '}':
            del open_objects[max(1, len(open_objects) - 1) :]
        elif token[1]:
            key = re.sub(r'\\u([0-9a-fA-F]{4})', lambda code: chr(int(code[1], 16)), token[0][: -len(token[1])])
            if key in open_objects[-1]:
                return f'"again{token.start()}":'
            open_objects[-1].add(key)
        elif '{' in token[0] and '\\\\' not in token[0]:
            inner = with_distinct_keys(token[0][1:-1].replace('\\"', '"'))
            return '"' + inner.replace('"', '\\"') + '"'
        return token[0]

    return JSON_TOKEN.sub(renamed, text)


def without_repeated_keys(case):
    """The engine reports a repeated extra, but not a repeated key on the way of an `AliasPath`."""
    if not has_type(case, 'model-fields') or "'validation_alias': [" not in case.schema:
        return case
    call = f'f({case.arguments})'
    texts = [node for node in ast.walk(parse(call)) if isinstance(getattr(node, 'value', None), str | bytes)]
    for node in sorted(texts, key=lambda node: -node.col_offset):
        if isinstance(node.value, str):
            distinct = with_distinct_keys(node.value)
        else:
            distinct = with_distinct_keys(node.value.decode(errors='surrogateescape')).encode(errors='surrogateescape')
        if distinct != node.value:
            call = replaced(call, node, ascii(distinct))
    return case._replace(arguments=call[2:-1])


def without_huge_integers(case):
    return edited(case, r'(?<![\d.])\d{10,}(?![\d.])', '7') if has_type(case, 'time', 'timedelta') else case


def without_defaults_for_empty_paths(case):
    return edited(case, r"'default_(host|path|port)'", r"'unused_\1'") if 'preserve_empty_path' in str(case) else case


def with_equal_flags(case):
    if not re.search(r"'info_arg': True", case.schema):
        return case
    return case._replace(arguments=re.sub(r', exclude_(none|computed_fields)=True', '', case.arguments))


def without_the_least_integer(case):
    return edited(case, '-9223372036854775808', '-7')


def without_19_digits(case):
    return edited(case, r'(?<![\d.])\d{19}(?![\d.])', '7') if 'json' in str(case) else case


def without_units_for_fractions(case):
    return edited(case, "'val_temporal_unit'", "'unused'") if re.search(r'\d\.\d', case.arguments) else case


def without_long_timestamps(case):
    return (
        edited(case, r'\d{8,}(?=\d{3}\.\d|\d{3}[eE])|(?<=\d)[eE]\+?\d\d+', '1')
        if has_type(case, 'date', 'datetime')
        else case
    )


def invalid_operation(case, expected, actual):
    """The engine reports this, unless it skips a union's member that is ruled out anyway."""
    is_in_union = "'multiple_of'" in case.schema and has_type(case, 'union')
    return if_only_the_reference_raises('InvalidOperation', expected, actual) if is_in_union else ()


def without_sets_of_urls(case):
    return edited(case, r"'type': '(frozen)?set'", "'type': 'list'") if re.search(r"url'|Url\(", str(case)) else case


def without_preserved_urls(case):
    return case._replace(arguments=case.arguments.replace(', preserve_empty_path=True)', ')'))


def with_aliases(case):
    return edited(case, r"(?<=validate_by_alias': )False|(?<=by_alias=)False", 'True')


def without_omitted_fields_in_unions(case):
    if not has_type(case, 'union', 'tagged-union') or not case.method.startswith('serializer'):
        return case
    case = edited(case, "'serialization_exclude(_if)?'", r"'unused\1'")
    return without_keyword(edited(case, 'MISSING', 'None'), 'include')


def without_keyword(case, name):
    call = parse(f'f({case.arguments})')
    call.keywords = [keyword for keyword in call.keywords if keyword.arg != name]
    return with_call(case, call)


def with_call(case, call):
    return case._replace(arguments=ast.unparse(call)[2:-1].encode('ascii', 'backslashreplace').decode())


def equal_but_for(wording, expected, actual):
    def plain(text):
        return re.sub(wording, '', text)

    return [aspect for aspect, text in expected.items() if plain(text) == plain(actual.get(aspect, ''))]


def wrong_type_wording(case, expected, actual):
    wording = r"(Type)?' (object )?(cannot be converted to|is not an instance of) '\w+'"
    return equal_but_for(wording, expected, actual)


def overflow_wording(case, expected, actual):
    wording = r'out of range integral type conversion attempted|number too \w+ to fit in target type'
    return equal_but_for(wording, expected, actual)


def reports_of_a_misfit(case, expected, actual):
    def warns(seen, aspect):
        return 'Pydantic serializer warnings' in seen.get(aspect, '')

    def repeats(aspect):
        return set(expected.get(aspect, '').splitlines()) == set(actual.get(aspect, '').splitlines())

    has_union = has_type(case, 'union', 'tagged-union')
    warned = [aspect for aspect in ('warnings', 'str(error)') if warns(expected, aspect) and warns(actual, aspect)]
    repeated_hooks = ['hooks'] if has_union and 'validator' not in case.method and repeats('hooks') else []
    return [aspect for aspect in warned if has_union or repeats(aspect)] + repeated_hooks


def is_instance_with_extras(node):
    return isinstance(node, ast.Call) and ast.unparse(node.func) == 'instance' and len(node.args) > 3


def without_extras_that_are_no_dict(case):
    if 'serialize_as_any=True' not in case.arguments:
        return case
    call = parse(f'f({case.arguments})')
    for node in filter(is_instance_with_extras, ast.walk(call)):
        if not isinstance(node.args[3], ast.Dict):
            node.args[3] = ast.Constant(None)
    return with_call(case, call)


def with_text_keys_in_extras(case):
    call = parse(f'f({case.arguments})')
    for node in filter(is_instance_with_extras, ast.walk(call)):
        keys = getattr(node.args[3], 'keys', [])
        keys[:] = [key if isinstance(getattr(key, 'value', None), str) else ast.Constant('k') for key in keys]
    return with_call(case, call) if ast.dump(call) != ast.dump(parse(f'f({case.arguments})')) else case


def without_uniform_keywords(case):
    is_strings = case.method == 'validator.validate_strings'
    return edited(case, "'var_kwargs_uniform'", "'keyword_only'") if is_strings else case


def without_drive_letters(case):
    return edited(case, r'(?i)file:(?=.*[a-z][:|])', 'http:')


# Each with the newest core that has it.
BUGS = (
    ('2.50.1', Rewrite('A key twice in the JSON object of a model', without_repeated_keys, '')),
    ('2.50.0', Rewrite('A huge integer as a `time` or `timedelta`', without_huge_integers, 'time')),
    ('2.50.1', Rewrite('A URL whose empty path is preserved', without_defaults_for_empty_paths, '://')),
    ('2.46.5', Rewrite('`info.exclude_computed_fields`', with_equal_flags, 'exclude_computed_fields=True')),
    ('2.50.1', Rewrite('-2⁶³ in JSON', without_the_least_integer, '-9.?223372036854')),
    ('2.50.1', Rewrite('A timestamp with a fraction, after the year 9999', without_long_timestamps, 'date')),
    ('2.50.1', Rewrite('An integer of 19 digits in JSON', without_19_digits, r'\d{19}|e\+18|complex')),
    ('2.46.5', Rewrite('Text that is a timestamp with a fraction', without_units_for_fractions, 'date')),
    ('2.46.5', Excuse('`multiple_of` on a `Decimal`', invalid_operation)),
    ('2.46.5', Excuse('The `OverflowError` for', overflow_wording)),
    ('2.46.5', Rewrite('The hash of a URL', without_sets_of_urls, '://')),
    ('2.46.5', Rewrite('Two URLs that differ', without_preserved_urls, '://')),
    ('2.50.1', Rewrite('Fields that go by neither name nor alias', with_aliases, 'cannot both be set to `False`')),
    ('2.41.5', Rewrite('A member of a union, dumped without', without_omitted_fields_in_unions, '')),
    ('2.41.5', Rewrite('A `__pydantic_extra__` that', without_extras_that_are_no_dict, 'serializer warnings')),
    ('2.41.5', Rewrite('An extra item whose key is not a string', with_text_keys_in_extras, "instance of 'str'")),
    ('2.41.5', Rewrite('`validate_strings` of', without_uniform_keywords, 'dict_type')),
    ('2.41.5', Rewrite('A `file:` URL', without_drive_letters, 'file:')),
    ('2.41.5', Excuse('The `TypeError` for', wrong_type_wording)),
    ('2.41.5', Excuse('Dumping a value that does not fit', reports_of_a_misfit)),
)
FIXED_BUGS = tuple(bug for newest, bug in BUGS if is_at_most(newest))
