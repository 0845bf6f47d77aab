//! Arguments that decide whether a built-in runs other code: formats, types and options.

use crate::term::{Arena, Term};

/// Types whose tests bind nothing: those that only ground terms have, and others.
const GROUND_TYPES: &str = "atom atomic boolean char code chars codes text constant float ground \
    integer nonneg positive_integer negative_integer number symbol rational string";
const OPEN_TYPES: &str =
    "any callable compound acyclic nonvar pair proper_list list list_or_partial_list var";

/// Options of `read_term/2,3` that neither build a cycle nor hand anything to other code.
const READ_OPTIONS: &str = "variable_names variables singletons term_position subterm_positions \
    double_quotes module";

fn is_among(words: &str, word: &str) -> bool {
    words.split_whitespace().any(|other| other == word)
}

/// Whether a type of `must_be/2` has only ground terms. `None` if a program may have defined it.
pub fn implies_ground(arena: &Arena, mut kind: Term) -> Option<bool> {
    while let Some(("list", &[element])) = arena.view(kind) {
        kind = element;
    }
    match arena.view(kind)? {
        ("oneof", [_]) | ("between", [_, _]) => Some(true),
        (name, []) if is_among(GROUND_TYPES, name) => Some(true),
        (name, []) if is_among(OPEN_TYPES, name) => Some(false),
        _ => None,
    }
}

/// Whether these options leave `read_term/2,3` with nothing to do but read.
pub fn only_read(arena: &Arena, options: Term) -> bool {
    let is_plain = |&option: &Term| matches!(arena.view(option), Some((name, [_])) if is_among(READ_OPTIONS, name));
    (arena.items(options)).is_some_and(|options| options.iter().all(is_plain))
}

/// Whether no directive of a format calls other code.
pub fn only_writes(format: &str) -> bool {
    let mut rest = format.chars();
    while rest.any(|character| character == '~') {
        let mut directive = rest.next();
        if directive == Some('`') {
            directive = rest.nth(1);
        }
        while directive.is_some_and(|c| c.is_ascii_digit() || c == '*' || c == ':') {
            directive = rest.next();
        }
        if !directive.is_some_and(|c| "acdDefgiIknNqrRstw|+~".contains(c)) {
            return false;
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use super::only_writes;

    #[test]
    fn directives_are_told_from_their_arguments_and_from_text() {
        for format in ["", "~w and ~a~n", "~~p", "~`@t~30|", "~`~t", "~*c", "~2:d"] {
            assert!(only_writes(format), "{format}");
        }
        for format in ["~p", "~~~@", "~`t@", "~`~@", "~`x@ t", "~w~W", "~"] {
            assert!(!only_writes(format), "{format}");
        }
    }
}
