"""`definition-ref`."""

from platforms import MAX_DEPTH

from tamis import core_schema as cs

from .support import errors


def test_the_levels_of_a_document_do_not_count_towards_the_depth(build):
    reference = cs.definition_reference_schema('node')
    endless = cs.with_default_schema(reference, default_factory=dict, validate_default=True)
    node = cs.typed_dict_schema({'next': cs.typed_dict_field(endless)}, ref='node')
    validator = build(cs.definitions_schema(reference, [node]))
    [from_python], [from_json] = errors(validator.validate_python, {}), errors(validator.validate_json, '{"next": {}}')
    assert (len(from_python['loc']), len(from_json['loc'])) == (MAX_DEPTH, MAX_DEPTH + 2)
    assert len(errors(validator.validate_strings, {'next': {}})[0]['loc']) == MAX_DEPTH
