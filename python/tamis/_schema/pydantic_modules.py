"""The modules by which pydantic's own functions are recognized. tests/schema checks each on the installed release."""

#: Packages whose functions belong to a type that the user named, such as `SecretStr` or `HttpUrl`.
PACKAGES = ('pydantic', 'pydantic_core', 'pydantic_extra_types')
#: Where the functions are with which pydantic builds the standard library's types and checks constraints.
INTERNAL = 'pydantic._internal'
#: The adapters around the user's functions with `@validator` and `@root_validator`.
V1_ADAPTERS = 'pydantic._internal._decorators_v1'
#: Builds paths and other types of the standard library.
SCHEMA_GENERATION = 'pydantic._internal._generate_schema'
#: Checks constraints, and parses addresses and patterns.
VALIDATORS = 'pydantic._internal._validators'
BASE_MODEL = 'pydantic.main'
NETWORK_TYPES = 'pydantic.networks'
SPECIAL_TYPES = 'pydantic.types'
