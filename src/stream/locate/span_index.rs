//! Finds values in a JSON document by their path. Each container is read at most once, however many errors it has.

use std::ops::Range;

use ahash::AHashMap;
use jiter::Jiter;

use crate::stream::framing::scan::{is_space, value_length};

pub enum PathItem {
    Key(String),
    Index(i64),
    /// The paths of a field's aliases, of which the first that exists counts.
    Aliases(Vec<Vec<PathItem>>),
}

/// The item that follows a dict's key in the location of an error about the key itself.
const KEY_MARKER: &str = "[key]";

/// The offset of a value, and of its key if it is in an object.
#[derive(Clone, Copy)]
pub struct Member {
    pub key: Option<usize>,
    pub value: usize,
}

#[derive(Default)]
struct Children {
    items: Vec<usize>,
    members: AHashMap<String, Member>,
}

pub struct SpanIndex<'a> {
    pub text: &'a [u8],
    children: AHashMap<usize, Children>,
    ends: AHashMap<usize, usize>,
}

impl<'a> SpanIndex<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { text, children: AHashMap::new(), ends: AHashMap::new() }
    }

    /// The first value at or after `offset`.
    pub fn value_at(&self, offset: usize) -> Member {
        Member { key: None, value: skip_space(self.text, offset) }
    }

    pub fn child(&mut self, parent: Member, item: &PathItem) -> Option<Member> {
        if let (PathItem::Key(marker), Some(key)) = (item, parent.key)
            && marker == KEY_MARKER
        {
            return Some(Member { key: None, value: key });
        }
        match *item {
            PathItem::Key(ref key) => self.children(parent).members.get(key).copied(),
            PathItem::Aliases(ref paths) => {
                paths.iter().find_map(|path| path.iter().try_fold(parent, |member, item| self.child(member, item)))
            }
            PathItem::Index(index) => {
                let children = self.children(parent);
                // An alias path may count from the end.
                let position = if index < 0 { index + children.items.len() as i64 } else { index };
                let item = usize::try_from(position).ok().and_then(|position| children.items.get(position));
                let member = || children.members.get(&index.to_string()).copied();
                item.map(|&value| Member { key: None, value }).or_else(member)
            }
        }
    }

    pub fn members(&mut self, object: Member) -> impl ExactSizeIterator<Item = Member> {
        self.children(object).members.values().copied()
    }

    pub fn span(&mut self, member: Member) -> Range<usize> {
        let text = self.text;
        member.value..*self.ends.entry(member.value).or_insert_with(|| value_end(text, member.value))
    }

    fn children(&mut self, parent: Member) -> &Children {
        let text = self.text;
        self.children.entry(parent.value).or_insert_with(|| read_children(text, parent.value))
    }
}

/// Stops at the first thing that it does not expect, because a partial document has errors to locate too.
fn read_children(text: &[u8], start: usize) -> Children {
    let mut children = Children::default();
    let Some(&open @ (b'[' | b'{')) = text.get(start) else { return children };
    let mut at = start;
    loop {
        at = skip_space(text, at + 1);
        if matches!(text.get(at), None | Some(b']' | b'}')) {
            return children;
        }
        if open == b'[' {
            children.items.push(at);
        } else {
            let mut jiter = Jiter::new(&text[at..]);
            let Ok(name) = jiter.next_str().map(str::to_owned) else { return children };
            let key = Some(at);
            at = skip_space(text, skip_space(text, at + jiter.current_index()) + 1);
            children.members.insert(name, Member { key, value: at });
        }
        at = skip_space(text, value_end(text, at));
        if text.get(at) != Some(&b',') {
            return children;
        }
    }
}

fn skip_space(text: &[u8], offset: usize) -> usize {
    let offset = offset.min(text.len());
    offset + text[offset..].iter().take_while(|&&byte| is_space(byte)).count()
}

fn value_end(text: &[u8], start: usize) -> usize {
    value_length(&text[start..]).map_or(text.len(), |length| start + length)
}
