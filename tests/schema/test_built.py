from pydantic import BaseModel

from tamis._schema.built import Schema


def test_a_rewritten_schema_does_not_reuse_a_models_own_validator_or_serializer():
    class Model(BaseModel):
        number: int

    def as_text(node, config):
        return (
            {'type': 'str', 'serialization': {'type': 'format', 'formatting_string': '>2'}}
            if node['type'] == 'int'
            else node
        )

    schema = Schema.of(Model.__pydantic_validator__).rewritten(as_text)
    assert schema.serializer().to_json(schema.validator().validate_python({'number': 'x'})) == b'{"number":" x"}'
    assert Model.__pydantic_complete__
