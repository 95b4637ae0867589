//! The one table of error types: each one's name, context fields, messages and description.
//!
//! After a change, run `scripts/error_files.py`: it writes docs/error-types.md and the template for translations.

use super::context::{Field, FieldType};
use crate::quirks::Quirk;

/// What is known about one error type.
pub struct Entry {
    pub name: &'static str,
    /// The name in CamelCase, as complaints about a context spell it.
    pub variant: &'static str,
    pub fields: &'static [Field],
    pub python_message: &'static str,
    /// The wording for JSON and string input, where it differs.
    pub json_message: Option<&'static str>,
    pub description: &'static str,
}

macro_rules! error_types {
    (@optional) => { None };
    (@optional $text:literal) => { Some($text) };
    ($(#[$about:meta])* pub enum $table:ident; $(
        #[doc = $description:literal]
        $variant:ident $name:literal $({$($field:literal: $type:ident),+})?
            => $python:literal $(, json $json:literal)?;
    )*) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $table {
            $(#[doc = $description] $variant,)*
        }

        impl $table {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn from_name(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }

            #[inline]
            pub fn entry(self) -> &'static Entry {
                static ENTRIES: [Entry; $table::ALL.len()] = [$(Entry {
                    name: $name,
                    variant: stringify!($variant),
                    fields: &[$($(Field { name: $field, holds: FieldType::$type }),+)?],
                    python_message: $python,
                    json_message: error_types!(@optional $($json)?),
                    description: $description.trim_ascii(),
                }),*];
                &ENTRIES[self as usize]
            }

            pub fn name(self) -> &'static str {
                self.entry().name
            }
        }
    };
}

impl ErrorType {
    /// The type for input that nests too deeply.
    pub fn too_deep() -> Self {
        if Self::RecursionDepthExceeded.exists() { Self::RecursionDepthExceeded } else { Self::RecursionLoop }
    }

    /// Whether the version of pydantic-core that tamis answers as has this type.
    pub fn exists(&self) -> bool {
        match self {
            Self::StringSubType => Quirk::FewerSchemaTypes.applies(),
            Self::RecursionDepthExceeded => !Quirk::DepthIsReportedAsLoop.applies(),
            Self::StringNotAscii => !Quirk::FewerSchemaOptions.applies(),
            Self::CounterType
            | Self::DequeType
            | Self::EllipsisError
            | Self::FractionParsing
            | Self::FractionType
            | Self::FrozenDictType
            | Self::NamedTupleType
            | Self::OrderedDictType => !Quirk::FewerSchemaTypes.applies(),
            _ => true,
        }
    }
}

error_types! {
    /// The error types that pydantic-core has too, in the order of its `list_all_errors()`.
    pub enum ErrorType;

    /// An assignment names a field that the model does not have.
    NoSuchAttribute "no_such_attribute" {"attribute": Text} => "Object has no attribute '{attribute}'";
    /// The input is not well-formed JSON.
    JsonInvalid "json_invalid" {"error": Text} => "Invalid JSON: {error}";
    /// JSON was to be parsed from something other than text or bytes.
    JsonType "json_type" => "JSON input should be string, bytes or bytearray";
    /// A check that only makes sense for Python objects met JSON input.
    NeedsPythonObject "needs_python_object" {"method_name": Text}
        => "Cannot check `{method_name}` when validating from json, use a JsonOrPython validator instead";
    /// The input contains itself.
    RecursionLoop "recursion_loop" => "Recursion error - cyclic reference detected";
    /// The input nests deeper than validation may go.
    RecursionDepthExceeded "recursion_depth_exceeded" => "Recursion error - maximum validation depth exceeded";
    /// A required field or item is absent.
    Missing "missing" => "Field required";
    /// A frozen field was assigned to.
    FrozenField "frozen_field" => "Field is frozen";
    /// A field of a frozen model or dataclass was assigned to.
    FrozenInstance "frozen_instance" => "Instance is frozen";
    /// The input has a key that is not a field, and extras are forbidden.
    ExtraForbidden "extra_forbidden" => "Extra inputs are not permitted";
    /// A key that should name a field is not a string.
    InvalidKey "invalid_key" => "Keys should be strings";
    /// Reading a field from an object's attribute raised an exception.
    GetAttributeError "get_attribute_error" {"error": Text} => "Error extracting attribute: {error}";
    /// The input for a model is neither a mapping nor an instance.
    ModelType "model_type" {"class_name": Text}
        => "Input should be a valid dictionary or instance of {class_name}", json "Input should be an object";
    /// With `from_attributes`, the input has no fields to read.
    ModelAttributesType "model_attributes_type"
        => "Input should be a valid dictionary or object to extract fields from", json "Input should be an object";
    /// The input for a dataclass is neither a mapping nor an instance.
    DataclassType "dataclass_type" {"class_name": Text}
        => "Input should be a dictionary or an instance of {class_name}", json "Input should be an object";
    /// In strict mode, the input is not an instance of the dataclass.
    DataclassExactType "dataclass_exact_type" {"class_name": Text} => "Input should be an instance of {class_name}";
    /// The input for a named tuple is not a sequence, a mapping or an instance.
    NamedTupleType "named_tuple_type" {"class_name": Text}
        => "Input should be a tuple, list, dictionary or an instance of {class_name}",
        json "Input should be an array or an object";
    /// A default depends on earlier fields, and one of them failed.
    DefaultFactoryNotCalled "default_factory_not_called"
        => "The default factory uses validated data, but at least one validation error occurred";
    /// The input is not `None`.
    NoneRequired "none_required" => "Input should be None", json "Input should be null";
    /// The value is at or below `gt`.
    GreaterThan "greater_than" {"gt": Number} => "Input should be greater than {gt}";
    /// The value is below `ge`.
    GreaterThanEqual "greater_than_equal" {"ge": Number} => "Input should be greater than or equal to {ge}";
    /// The value is at or above `lt`.
    LessThan "less_than" {"lt": Number} => "Input should be less than {lt}";
    /// The value is above `le`.
    LessThanEqual "less_than_equal" {"le": Number} => "Input should be less than or equal to {le}";
    /// The value is not a whole multiple of `multiple_of`.
    MultipleOf "multiple_of" {"multiple_of": Number} => "Input should be a multiple of {multiple_of}";
    /// The value is infinite or NaN where that is not allowed.
    FiniteNumber "finite_number" => "Input should be a finite number";
    /// A collection has fewer than `min_length` items.
    TooShort "too_short" {"field_type": Text, "min_length": Length, "actual_length": Length}
        => "{field_type} should have at least {min_length} item{expected_plural} after validation, not {actual_length}";
    /// A collection has more than `max_length` items.
    TooLong "too_long" {"field_type": Text, "max_length": Length, "actual_length": OptionalLength}
        => "{field_type} should have at most {max_length} item{expected_plural} after validation, not {actual_length}";
    /// The input cannot be iterated over.
    IterableType "iterable_type" => "Input should be iterable", json "Input should be a valid array";
    /// The input raised an exception while its items were read.
    IterationError "iteration_error" {"error": Text} => "Error iterating over object, error: {error}";
    /// The input is not a string and may not be converted to one.
    StringType "string_type" => "Input should be a valid string";
    /// Only a hook raises it, under pydantic 2.12 or 2.13.
    StringSubType "string_sub_type" => "Input should be a string, not an instance of a subclass of str";
    /// The input is not valid Unicode text.
    StringUnicode "string_unicode" => "Input should be a valid string, unable to parse raw data as a unicode string";
    /// A string has fewer than `min_length` characters.
    StringTooShort "string_too_short" {"min_length": Length}
        => "String should have at least {min_length} character{expected_plural}";
    /// A string has more than `max_length` characters.
    StringTooLong "string_too_long" {"max_length": Length}
        => "String should have at most {max_length} character{expected_plural}";
    /// A string does not match `pattern`.
    StringPatternMismatch "string_pattern_mismatch" {"pattern": Text} => "String should match pattern '{pattern}'";
    /// With `ascii_only`, a string has a character outside ASCII.
    StringNotAscii "string_not_ascii" => "String should contain only ASCII characters";
    /// The input is not a member of the enum or the value of one.
    Enum "enum" {"expected": Text} => "Input should be {expected}";
    /// The input is of a type that may not be converted to `dict`.
    DictType "dict_type" => "Input should be a valid dictionary", json "Input should be an object";
    /// The input is of a type that may not be converted to `frozendict`.
    FrozenDictType "frozen_dict_type" => "Input should be a valid frozendict", json "Input should be an object";
    /// The input is of a type that may not be converted to `OrderedDict`.
    OrderedDictType "ordered_dict_type" => "Input should be a valid OrderedDict", json "Input should be an object";
    /// The input is of a type that may not be converted to `Counter`.
    CounterType "counter_type" => "Input should be a valid Counter", json "Input should be an object";
    /// The input claims to be a mapping, but its items cannot be read.
    MappingType "mapping_type" {"error": Text} => "Input should be a valid mapping, error: {error}";
    /// The input is of a type that may not be converted to `list`.
    ListType "list_type" => "Input should be a valid list", json "Input should be a valid array";
    /// The input is of a type that may not be converted to `deque`.
    DequeType "deque_type" => "Input should be a valid deque", json "Input should be a valid array";
    /// The input is of a type that may not be converted to `tuple`.
    TupleType "tuple_type" => "Input should be a valid tuple", json "Input should be a valid array";
    /// The input is of a type that may not be converted to `set`.
    SetType "set_type" => "Input should be a valid set", json "Input should be a valid array";
    /// An item for a set cannot be hashed.
    SetItemNotHashable "set_item_not_hashable" => "Set items should be hashable";
    /// The input is of a type that may not be converted to `bool`.
    BoolType "bool_type" => "Input should be a valid boolean";
    /// A string or number does not stand for true or false.
    BoolParsing "bool_parsing" => "Input should be a valid boolean, unable to interpret input";
    /// The input is of a type that may not be converted to `int`.
    IntType "int_type" => "Input should be a valid integer";
    /// A string does not spell an integer.
    IntParsing "int_parsing" => "Input should be a valid integer, unable to parse string as an integer";
    /// An integer has too many digits.
    IntParsingSize "int_parsing_size" => "Unable to parse input string as an integer, exceeded maximum size";
    /// A number for an integer has a fractional part.
    IntFromFloat "int_from_float" => "Input should be a valid integer, got a number with a fractional part";
    /// The input is of a type that may not be converted to `float`.
    FloatType "float_type" => "Input should be a valid number";
    /// A string does not spell a number.
    FloatParsing "float_parsing" => "Input should be a valid number, unable to parse string as a number";
    /// The input is of a type that may not be converted to `bytes`.
    BytesType "bytes_type" => "Input should be a valid bytes";
    /// The data has fewer than `min_length` bytes.
    BytesTooShort "bytes_too_short" {"min_length": Length}
        => "Data should have at least {min_length} byte{expected_plural}";
    /// The data has more than `max_length` bytes.
    BytesTooLong "bytes_too_long" {"max_length": Length}
        => "Data should have at most {max_length} byte{expected_plural}";
    /// A string is not in the encoding that `val_json_bytes` names.
    BytesInvalidEncoding "bytes_invalid_encoding" {"encoding": Text, "encoding_error": Text}
        => "Data should be valid {encoding}: {encoding_error}";
    /// A validator function raised `ValueError`.
    ValueError "value_error" {"error": Object} => "Value error, {error}";
    /// A validator function raised `AssertionError`.
    AssertionError "assertion_error" {"error": Object} => "Assertion failed, {error}";
    /// The input is none of the literal's values.
    LiteralError "literal_error" {"expected": Text} => "Input should be {expected}";
    /// The input is not `MISSING`.
    MissingSentinelError "missing_sentinel_error" => "Input should be the 'MISSING' sentinel";
    /// The input is not `...`.
    EllipsisError "ellipsis_error" => "Input should be the 'Ellipsis' literal";
    /// The input is of a type that may not be converted to `date`.
    DateType "date_type" => "Input should be a valid date";
    /// In strict mode, a string does not spell a date.
    DateParsing "date_parsing" {"error": Text} => "Input should be a valid date in the format YYYY-MM-DD, {error}";
    /// The input for a date spells neither a date nor a datetime.
    DateFromDatetimeParsing "date_from_datetime_parsing" {"error": Text}
        => "Input should be a valid date or datetime, {error}";
    /// A datetime given for a date is not at midnight.
    DateFromDatetimeInexact "date_from_datetime_inexact"
        => "Datetimes provided to dates should have zero time - e.g. be exact dates";
    /// A date is today or later.
    DatePast "date_past" => "Date should be in the past";
    /// A date is today or earlier.
    DateFuture "date_future" => "Date should be in the future";
    /// The input is of a type that may not be converted to `time`.
    TimeType "time_type" => "Input should be a valid time";
    /// The input does not spell a time of day.
    TimeParsing "time_parsing" {"error": Text} => "Input should be in a valid time format, {error}";
    /// The input is of a type that may not be converted to `datetime`.
    DatetimeType "datetime_type" => "Input should be a valid datetime";
    /// The input does not spell a datetime.
    DatetimeParsing "datetime_parsing" {"error": Text} => "Input should be a valid datetime, {error}";
    /// A datetime's time zone failed to give its offset.
    DatetimeObjectInvalid "datetime_object_invalid" {"error": Text} => "Invalid datetime object, got {error}";
    /// The input for a datetime spells neither a datetime nor a date.
    DatetimeFromDateParsing "datetime_from_date_parsing" {"error": Text}
        => "Input should be a valid datetime or date, {error}";
    /// A datetime is not before now.
    DatetimePast "datetime_past" => "Input should be in the past";
    /// A datetime is not after now.
    DatetimeFuture "datetime_future" => "Input should be in the future";
    /// The value has a time zone and must not.
    TimezoneNaive "timezone_naive" => "Input should not have timezone info";
    /// The value has no time zone and must have one.
    TimezoneAware "timezone_aware" => "Input should have timezone info";
    /// The value's UTC offset, in seconds, is not the required one.
    TimezoneOffset "timezone_offset" {"tz_expected": Offset, "tz_actual": Offset}
        => "Timezone offset of {tz_expected} required, got {tz_actual}";
    /// The input is of a type that may not be converted to `timedelta`.
    TimeDeltaType "time_delta_type" => "Input should be a valid timedelta", json "Input should be a valid duration";
    /// The input does not spell a duration.
    TimeDeltaParsing "time_delta_parsing" {"error": Text}
        => "Input should be a valid timedelta, {error}", json "Input should be a valid duration, {error}";
    /// The input is of a type that may not be converted to `frozenset`.
    FrozenSetType "frozen_set_type" => "Input should be a valid frozenset", json "Input should be a valid array";
    /// The input fails an `isinstance` check.
    IsInstanceOf "is_instance_of" {"class": Text} => "Input should be an instance of {class}";
    /// The input fails an `issubclass` check.
    IsSubclassOf "is_subclass_of" {"class": Text} => "Input should be a subclass of {class}";
    /// The input cannot be called.
    CallableType "callable_type" => "Input should be callable";
    /// A tagged union has no member for the input's tag.
    UnionTagInvalid "union_tag_invalid" {"discriminator": Text, "tag": Text, "expected_tags": Text}
        => "Input tag '{tag}' found using {discriminator} does not match any of the expected tags: {expected_tags}";
    /// The input for a tagged union has no tag.
    UnionTagNotFound "union_tag_not_found" {"discriminator": Text}
        => "Unable to extract tag using discriminator {discriminator}";
    /// The input cannot be read as the arguments of a call.
    ArgumentsType "arguments_type"
        => "Arguments must be a tuple, list or a dictionary", json "Arguments must be an array or an object";
    /// A required argument is absent.
    MissingArgument "missing_argument" => "Missing required argument";
    /// A keyword argument matches no parameter.
    UnexpectedKeywordArgument "unexpected_keyword_argument" => "Unexpected keyword argument";
    /// A required keyword-only argument is absent.
    MissingKeywordOnlyArgument "missing_keyword_only_argument" => "Missing required keyword only argument";
    /// There are more positional arguments than parameters.
    UnexpectedPositionalArgument "unexpected_positional_argument" => "Unexpected positional argument";
    /// A required positional-only argument is absent.
    MissingPositionalOnlyArgument "missing_positional_only_argument" => "Missing required positional only argument";
    /// An argument is given both by position and by keyword.
    MultipleArgumentValues "multiple_argument_values" => "Got multiple values for argument";
    /// The input is neither a string nor a URL object.
    UrlType "url_type" => "URL input should be a string or URL";
    /// A string does not spell a URL.
    UrlParsing "url_parsing" {"error": Text} => "Input should be a valid URL, {error}";
    /// In strict mode, a URL would need repair to be read.
    UrlSyntaxViolation "url_syntax_violation" {"error": Text} => "Input violated strict URL syntax rules, {error}";
    /// A URL is longer than `max_length`.
    UrlTooLong "url_too_long" {"max_length": Length}
        => "URL should have at most {max_length} character{expected_plural}";
    /// A URL's scheme is not among `allowed_schemes`.
    UrlScheme "url_scheme" {"expected_schemes": Text} => "URL scheme should be {expected_schemes}";
    /// The input is of a type that may not be converted to `UUID`.
    UuidType "uuid_type" => "UUID input should be a string, bytes or UUID object";
    /// A string or bytes do not spell a UUID.
    UuidParsing "uuid_parsing" {"error": Text} => "Input should be a valid UUID, {error}";
    /// A UUID has another version than `version`.
    UuidVersion "uuid_version" {"expected_version": Length} => "UUID version {expected_version} expected";
    /// The input is of a type that may not be converted to `Decimal`.
    DecimalType "decimal_type" => "Decimal input should be an integer, float, string or Decimal object";
    /// A string does not spell a decimal number.
    DecimalParsing "decimal_parsing" => "Input should be a valid decimal";
    /// A decimal has more than `max_digits` digits.
    DecimalMaxDigits "decimal_max_digits" {"max_digits": Digits}
        => "Decimal input should have no more than {max_digits} digit{expected_plural} in total";
    /// A decimal has more than `decimal_places` digits after the point.
    DecimalMaxPlaces "decimal_max_places" {"decimal_places": Digits}
        => "Decimal input should have no more than {decimal_places} decimal place{expected_plural}";
    /// A decimal has too many digits before the point.
    DecimalWholeDigits "decimal_whole_digits" {"whole_digits": Digits}
        => "Decimal input should have no more than {whole_digits} digit{expected_plural} before the decimal point";
    /// The input is of a type that may not be converted to `Fraction`.
    FractionType "fraction_type" => "Fraction input should be an integer, float, string or Fraction object";
    /// The input does not spell a fraction.
    FractionParsing "fraction_parsing" => "Input is not a valid fraction";
    /// The input is of a type that may not be converted to `complex`.
    ComplexType "complex_type"
        => "Input should be a valid python complex object, a number, or a valid complex string following the \
            rules at https://docs.python.org/3/library/functions.html#complex";
    /// A string does not spell a complex number.
    ComplexStrParsing "complex_str_parsing"
        => "Input should be a valid complex string following the rules at \
            https://docs.python.org/3/library/functions.html#complex";
}

error_types! {
    /// The error types that only tamis has. They are reported as custom errors, so `list_all_errors()` and
    /// `PydanticKnownError` do not know them, and a program may go on using these names for errors of its own.
    pub enum OwnErrorType;

    /// The input has more errors than `set_limits` allows. This error ends the list.
    TooManyErrors "too_many_errors" {"max_errors": Number} => "Validation stopped at the limit of {max_errors} errors";
    /// None of the rule's fields is given, or several are.
    ExactlyOne "exactly_one" {"fields": Text, "given": Text} => "Exactly one of {fields} should be given";
    /// None of the rule's fields is given.
    AtLeastOne "at_least_one" {"fields": Text, "given": Text} => "At least one of {fields} should be given";
    /// Several of the rule's fields are given.
    AtMostOne "at_most_one" {"fields": Text, "given": Text} => "At most one of {fields} should be given";
    /// Some of the rule's fields are given, but not all.
    AllOrNone "all_or_none" {"fields": Text, "given": Text, "missing": Text}
        => "Either all or none of {fields} should be given";
    /// A field that the rule requires is not given.
    Required "required" {"field": Text} => "Field required";
    /// A field is not given, though the rule's condition holds.
    RequiredIf "required_if" {"field": Text, "other": Text, "condition": Text} => "Field required when {condition}";
    /// A field is given, though the rule's condition does not hold.
    AllowedIf "allowed_if" {"field": Text, "other": Text, "condition": Text}
        => "Field is only allowed when {condition}";
    /// The rule's first condition holds, and its second does not.
    Implies "implies" {"field": Text, "other": Text, "condition": Text, "consequence": Text}
        => "Input should ensure that {consequence} when {condition}";
    /// Two fields do not compare as the rule demands.
    Compare "compare" {"field": Text, "operator": Text, "other": Text} => "{field} should be {operator} {other}";
    /// The input matches none of the date formats.
    DateFormat "date_format" {"formats": Text} => "Input should be valid in the format {formats}";
    /// The input is in a date format, but the calendar has no such day.
    DateImpossible "date_impossible" {"format": Text} => "Input is an impossible date, when read as {format}";
    /// The input is in a date format, but the clock has no such time.
    TimeImpossible "time_impossible" {"format": Text} => "Input is an impossible time, when read as {format}";
    /// Two date formats read the input as different values.
    DateFormatAmbiguous "date_format_ambiguous"
        {"first_format": Text, "first": Text, "second_format": Text, "second": Text}
        => "Input is ambiguous: {first_format} reads it as {first}, and {second_format} as {second}";
    /// A naive datetime falls in the gap when the assumed zone's clocks go forward.
    TimezoneSkippedTime "timezone_skipped_time" {"timezone": Text}
        => "Local time does not exist in {timezone}, where it is skipped by a clock change";
    /// A naive datetime occurs twice, because the assumed zone's clocks go back.
    TimezoneRepeatedTime "timezone_repeated_time" {"timezone": Text}
        => "Local time is ambiguous in {timezone}, where it is repeated by a clock change";
    /// A datetime is not in the required zone.
    TimezoneName "timezone_name" {"timezone": Text, "actual": Text} => "Timezone should be {timezone}, got {actual}";
    /// A datetime's UTC offset is below `min_offset`.
    TimezoneMinOffset "timezone_min_offset" {"min_offset": Text, "offset": Text}
        => "Timezone offset should be at least {min_offset}, got {offset}";
    /// A datetime's UTC offset is above `max_offset`.
    TimezoneMaxOffset "timezone_max_offset" {"max_offset": Text, "offset": Text}
        => "Timezone offset should be at most {max_offset}, got {offset}";
    /// Converting a datetime to the zone would leave the range of `datetime`.
    TimezoneOutOfRange "timezone_out_of_range" {"timezone": Text}
        => "Input is outside the years 1 to 9999 in {timezone}";
    /// A record of a file is larger than `max_record_bytes`.
    RecordTooLarge "record_too_large" {"error": Text} => "{error}";
    /// A file's compressed data is cut short or damaged, or its compression cannot be read.
    FileDamaged "file_damaged" {"error": Text} => "{error}";
    /// The path `at` leads to no array in a file, or to a repeated key.
    ArrayNotFound "array_not_found" {"error": Text} => "{error}";
    /// A YAML document is malformed, repeats a key, has an unknown tag or exceeds a limit.
    YamlInvalid "yaml_invalid" {"error": Text} => "{error}";
    /// A TOML file is malformed, or exceeds a limit.
    TomlInvalid "toml_invalid" {"error": Text} => "{error}";
    /// A row of CSV or TSV is malformed, or the header does not fit the target.
    CsvInvalid "csv_invalid" {"error": Text} => "{error}";
}
