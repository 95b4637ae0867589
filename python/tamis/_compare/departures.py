"""Recognizes the differences that docs/compatibility.md lists.

The other rows there cannot show in a comparison: the reference crashes or hangs on them, they concern calls that are
not repeated, or they change nothing that is compared.
"""

from __future__ import annotations

import codecs
import re
import sys
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

from .cases import Case, Departure, added_errors, dropped_errors, exception_name
from .differences import Difference, errors_of
from .recording import HookId, WatchedHook
from .schemas import InstrumentedSchema, layers_of
from .snapshots import Node, Snapshot

_NUMERAL = re.compile(r'(?<![\w."])-?\d+(?:\.\d+(?:[eE][-+]?\d+)?|[eE][-+]?\d+)')
_BYTE_ORDER_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


def _loses_digits(numeral: str) -> bool:
    rounded = float(numeral)
    try:
        written = Decimal(numeral)
    except InvalidOperation:
        return True
    return written != Decimal(repr(rounded)) or (2**53 <= abs(rounded) < 2**63 and written != int(rounded))


def _keeps_digits(case: Case, difference: Difference) -> bool:
    if _keeps_digits not in case.memo:
        numerals = (numeral for text in case.documents for numeral in _NUMERAL.findall(text.decode('latin-1')))
        case.memo[_keeps_digits] = {float(numeral) for numeral in numerals if _loses_digits(numeral)}

    def is_rounded(value: Any) -> bool:
        try:
            return type(value) in (Decimal, Fraction, int, float, str) and float(value) in case.memo[_keeps_digits]
        except (ValueError, OverflowError):
            return False

    if odd := added_errors(difference) + dropped_errors(difference):
        return any(is_rounded(error['input']) for error in odd)
    is_exact_type = type(difference.expected) is not float or type(difference.actual) is not float
    return is_exact_type and is_rounded(difference.expected) and is_rounded(difference.actual)


def _skips_byte_order_mark(case: Case, difference: Difference) -> bool:
    is_refused = any(error['type'] == 'json_invalid' for error in errors_of(difference.expected))
    is_refused = is_refused or (case.function == 'from_json' and bool(exception_name(difference.expected)))
    return is_refused and any(text.startswith(_BYTE_ORDER_MARKS) for text in case.documents)


def _accepts_multiple(case: Case, difference: Difference) -> bool:
    def is_multiple(value: Any, step: object) -> bool:
        if type(step) not in (int, float) or type(value) not in (int, float, str):
            return False
        try:
            return Fraction(repr(float(value))) % Fraction(repr(step)) == 0
        except (ValueError, ArithmeticError):
            return False

    errors = dropped_errors(difference, 'multiple_of')
    return any(is_multiple(error['input'], error['ctx']['multiple_of']) for error in errors)


def _limits_digits(case: Case, difference: Difference) -> bool:
    def is_huge(value: Any) -> bool:
        if type(value) is int:
            return value.bit_length() > 66_000
        text = str(value) if type(value) in (str, Decimal) else ''
        return len(text) > 20_000 or re.search(r'[eE][-+]?0*\d{5}', text) is not None

    errors = added_errors(difference, 'int_parsing_size', 'decimal_parsing', 'fraction_parsing')
    return any(is_huge(error['input']) for error in errors)


def _keeps_typed_dict_value(case: Case, difference: Difference) -> bool:
    reads_strings = case.function.endswith('validate_strings') and case.has_type('typed-dict')
    return reads_strings and bool(added_errors(difference, 'string_type'))


def _refuses_least_duration(case: Case, difference: Difference) -> bool:
    return exception_name(difference.expected) == 'OverflowError' and bool(
        added_errors(difference, 'time_delta_parsing')
    )


def _replaces_surrogate(case: Case, difference: Difference) -> bool:
    is_refused = exception_name(difference.expected) in ('UnicodeEncodeError', 'TypeError')
    return is_refused and any('\ufffd' in error['msg'] for error in errors_of(difference.actual))


def _hooks_of_nested_recursive_classes(instrumented: InstrumentedSchema) -> Iterator[HookId]:
    """The hooks around a definition, whose class's own validator or serializer has them too."""
    for definition in instrumented.get('definitions') or ():
        layers = list(layers_of(definition))
        at = next((index for index, layer in enumerate(layers) if id(layer.get('cls')) in instrumented.prebuilt), None)
        for layer in layers[: at + 1] if at is not None else ():
            for holder in (layer.get('function'), layer.get('serialization')):
                if type(holder) is dict and type(holder.get('function')) is WatchedHook:
                    yield holder['function'].hook_id
    for _, inner in instrumented.prebuilt.values():
        if inner.get('type') == 'definitions':
            yield from _hooks_of_nested_recursive_classes(inner)


def _runs_hooks_once(case: Case, difference: Difference) -> bool:
    instrumented = case.recording.instrumented
    if instrumented is None or difference.hook is None:
        return False
    return difference.hook in _hooks_of_nested_recursive_classes(instrumented)


def _skips_ruled_out_member(case: Case, difference: Difference) -> bool:
    def is_nested(snapshot: Snapshot, levels: int) -> bool:
        if type(snapshot) is not Node:
            return False
        return levels == 1 or any(
            is_nested(part, levels - 1) for part in (*snapshot.parts, *snapshot.attributes.values())
        )

    has_shape = all(map(case.has_type, ('union', 'literal', 'definition-ref'))) and case.has_type('typed-dict', 'tuple')
    # The arguments themselves make two levels.
    return case.is_dump and has_shape and difference.hook is not None and is_nested(case.recording.call.arguments, 6)


def _writes_deep_union(case: Case, difference: Difference) -> bool:
    is_written = case.function.endswith('to_json') and type(difference.actual) is bytes
    is_deep = is_written and difference.actual.count(b'[') + difference.actual.count(b'{') > 255
    return is_deep and difference.kind == 'outcome' and case.has_type('union', 'tagged-union')


def _words_warnings_argument(case: Case, difference: Difference) -> bool:
    is_same_class = exception_name(difference.expected) == exception_name(difference.actual) == 'TypeError'
    return is_same_class and 'warnings' in case.recording.keywords() and 'warnings' in difference.actual.payload


def _follows_frozen_clock(case: Case, difference: Difference) -> bool:
    return (
        'freezegun' in sys.modules and case.has_setting('now_op') and exception_name(difference.expected) == 'TypeError'
    )


def _keeps_field_beside_extra(case: Case, difference: Difference) -> bool:
    """Only a dump, an assignment or a revalidation has such an instance in its input."""
    aliases = {
        node.get(key) for node in case.nodes for key in ('alias', 'serialization_alias') if type(node.get(key)) is str
    }
    for part in case.inputs:
        extra = (
            part.slots.get('__pydantic_extra__', part.attributes.get('__pydantic_extra__'))
            if type(part) is Node
            else None
        )
        keys = [key for key in extra.parts[::2] if type(key) is str] if type(extra) is Node else []
        if any(key in part.attributes or key in aliases for key in keys):
            return (
                case.is_dump
                or case.function.endswith('validate_assignment')
                or case.has_setting('revalidate_instances')
            )
    return False


def _reads_integer_key(case: Case, difference: Difference) -> bool:
    def is_integer_text(value: object) -> bool:
        return type(value) is str and re.fullmatch(r'-?\d+', value) is not None

    if not case.documents or not case.has_setting('keys_schema') or not case.has_type('enum', 'literal'):
        return False
    if errors := dropped_errors(difference, 'enum', 'literal_error'):
        return any('[key]' in error['loc'] and is_integer_text(error['input']) for error in errors)
    # A union of keys gives a member, where the reference gives a plain integer.
    member = difference.actual.source if type(difference.actual) is Node else None
    return type(difference.expected) is int and getattr(member, '_value_', None) == difference.expected


DEPARTURES = (
    Departure(
        'pydantic-core panics',
        'test_methods_that_raise_or_lie',
        lambda case, difference: exception_name(difference.expected) == 'PanicException',
    ),
    Departure('JSON numbers keep their digits', 'test_json_numbers_keep_their_digits', _keeps_digits),
    Departure('a byte-order mark is skipped', 'test_marked_json_reads_as_plain', _skips_byte_order_mark),
    Departure('large multiples are accepted', 'test_every_whole_number_of_cents_is_a_multiple', _accepts_multiple),
    Departure(
        'the number of errors is limited',
        'test_errors_stop_at_the_limit',
        lambda case, difference: bool(added_errors(difference, 'too_many_errors')),
    ),
    Departure('the number of digits is limited', 'test_the_digit_limit', _limits_digits),
    Departure(
        'a typed dict refuses values that are not strings',
        'test_a_typed_dict_loses_no_value_of_a_string_mapping',
        _keeps_typed_dict_value,
    ),
    Departure('too low a duration is invalid', 'test_a_duration_just_below_the_least', _refuses_least_duration),
    Departure('a lone surrogate in a message is replaced', 'test_surrogates_in_a_message', _replaces_surrogate),
    Departure('the hooks of a recursive class run once', 'test_hooks_of_a_nested_recursive_model', _runs_hooks_once),
    Departure('members that a literal rules out are not dumped', 'test_deep_valid_input', _skips_ruled_out_member),
    Departure('a union adds no limit on depth', 'test_a_union_adds_no_limit_on_depth', _writes_deep_union),
    Departure(
        'a wrong `warnings` argument is worded otherwise',
        'test_a_wrong_warnings_argument_is_explained',
        _words_warnings_argument,
    ),
    Departure(
        'past and future go by a frozen clock', 'test_past_and_future_go_by_a_frozen_clock', _follows_frozen_clock
    ),
    Departure(
        'an extra item does not replace a field',
        'test_an_extra_never_takes_the_place_of_a_field',
        _keeps_field_beside_extra,
    ),
    Departure('integer keys of JSON are read back', 'test_integer_keys_are_read_back', _reads_integer_key),
)
