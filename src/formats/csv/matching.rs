//! Matches the names of a header to the fields of one model, whatever their case.

use ahash::{AHashMap, AHashSet};
use icu_normalizer::ComposingNormalizer;

use super::header::{Header, is_blank};
use crate::formats::Fault;
use crate::formats::shape::{Field, Mapping};

/// A name without what people vary: its case, how its accents are stored, and what stands between its words.
fn fold(name: &str) -> String {
    let composed = ComposingNormalizer::new_nfc().normalize(name);
    let words: Vec<_> = composed.split(is_blank).filter(|word| !word.is_empty()).collect();
    // By way of capitals, so that `STRASSE` matches `straße`.
    words.join("_").replace('-', "_").to_uppercase().to_lowercase()
}

/// How much a row looks like the header. A later field counts only if the earlier ones are equal.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score {
    /// True if it names every required field, and at least one.
    pub has_required: bool,
    pub named: usize,
    pub has_all: bool,
}

/// A name that a field's column may have.
struct Label<'s> {
    written: &'s str,
    folded: String,
    /// The key under which validation looks for the field.
    key: &'s str,
}

pub struct Matcher<'s> {
    pub mapping: &'s Mapping,
    /// For each field, in the order of preference.
    labels: Vec<Vec<Label<'s>>>,
}

/// What one model makes of a header.
pub struct Matched<'s> {
    /// For each column that belongs to a field: its key, and whether the field is required.
    pub columns: Vec<Option<(&'s str, bool)>>,
    pub missing: Vec<&'s str>,
}

impl<'s> Matcher<'s> {
    pub fn new(mapping: &'s Mapping) -> Self {
        let keys = |field: &'s Field| field.keys.iter().map(|(key, _)| key.as_str());
        let all_keys: AHashSet<_> = mapping.fields.iter().flat_map(keys).map(fold).collect();
        let labels = mapping.fields.iter().map(|field| {
            let name = field.name.as_deref().filter(|name| !all_keys.contains(&fold(name)));
            let pairs = keys(field).map(|key| (key, key)).chain(name.zip(keys(field).next()));
            pairs.map(|(written, key)| Label { written: written.trim(), folded: fold(written), key }).collect()
        });
        Self { mapping, labels: labels.collect() }
    }

    pub fn score(&self, names: &[String]) -> Score {
        let names: AHashSet<_> = names.iter().map(|name| fold(name)).collect();
        let (mut named, mut has_required) = (0, true);
        for (field, labels) in self.mapping.fields.iter().zip(&self.labels) {
            let is_named = labels.iter().any(|label| names.contains(&label.folded));
            named += usize::from(is_named);
            has_required &= is_named || !field.is_required;
        }
        Score { has_required: has_required && named > 0, named, has_all: named == self.labels.len() }
    }

    pub fn match_header(&self, header: &Header) -> Result<Matched<'s>, Fault> {
        let names = &header.names;
        let mut by_folded_name = AHashMap::<_, Vec<usize>>::new();
        for (column, name) in names.iter().enumerate() {
            by_folded_name.entry(fold(name)).or_default().push(column);
        }
        let exact: AHashSet<_> = self.labels.iter().flatten().map(|label| label.written).collect();
        let mut matched = Matched { columns: vec![None; names.len()], missing: Vec::new() };
        for (field, labels) in self.mapping.fields.iter().zip(&self.labels) {
            // Where the model has both `x` and `X`, each takes its own column.
            let columns_of = |label: &Label<'_>| -> Vec<usize> {
                let is_free = |column: &usize| names[*column] == label.written || !exact.contains(&*names[*column]);
                by_folded_name.get(&label.folded).into_iter().flatten().copied().filter(is_free).collect()
            };
            let found = labels.iter().map(|label| (label, columns_of(label))).find(|(_, columns)| !columns.is_empty());
            let Some((label, columns)) = found else {
                matched.missing.extend(labels.first().filter(|_| field.is_required).map(|label| label.written));
                continue;
            };
            if let [first, second, ..] = columns[..] {
                let (one, other, field) = (&names[first], &names[second], label.written);
                let message = format!("the columns '{one}' and '{other}' both match the field '{field}'");
                return Err(Fault::new(message, header.offsets[second]).advising("rename or remove one"));
            }
            let (key, is_required) = matched.columns[columns[0]].get_or_insert((label.key, false));
            if *key != label.key {
                let message = format!("the column '{}' matches both '{key}' and '{}'", names[columns[0]], label.key);
                return Err(Fault::new(message, header.offsets[columns[0]]).advising("spell it exactly as one of them"));
            }
            *is_required |= field.is_required;
        }
        Ok(matched)
    }
}
