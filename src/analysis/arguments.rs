//! Arguments that decide whether a built-in runs other code: formats, types and options.

use crate::term::{Arena, Term};

/// Types whose tests bind nothing: those that only ground terms have, and others.
const GROUND_TYPES: &str = "atom atomic boolean char code chars codes text constant float ground \
    integer nonneg positive_integer negative_integer number symbol rational string stream";
const OPEN_TYPES: &str =
    "any callable compound acyclic nonvar pair proper_list list list_or_partial_list var dict";

/// Options of `read_term/2,3` that neither build a cycle nor hand anything to other code.
const READ_OPTIONS: &str = "variable_names variables singletons term_position subterm_positions \
    double_quotes module";

/// Options of `write_term/2,3` that bind nothing and run no hook.
const WRITE_OPTIONS: &str = "quoted ignore_ops numbervars max_depth priority spacing fullstop nl \
    dotlists no_lists brace_terms character_escapes module partial variable_names";

/// Tests that raise no error, and that no module can redefine.
const PLAIN_TESTS: &str = "var nonvar atom number integer float atomic compound callable ground";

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

fn has_only(arena: &Arena, options: Term, names: &str) -> bool {
    let is_plain =
        |&option: &Term| matches!(arena.view(option), Some((name, [_])) if is_among(names, name));
    (arena.items(options)).is_some_and(|options| options.iter().all(is_plain))
}

/// Whether these options leave `read_term/2,3` with nothing to do but read.
pub fn only_read(arena: &Arena, options: Term) -> bool {
    has_only(arena, options, READ_OPTIONS)
}

/// Whether these options leave `write_term/2,3` with nothing to do but write.
pub fn only_write(arena: &Arena, options: Term) -> bool {
    has_only(arena, options, WRITE_OPTIONS)
}

/// Whether these options make `numbervars/4` bind every variable.
pub fn numbers_all(arena: &Arena, options: Term) -> bool {
    has_only(arena, options, "singletons functor_name")
}

/// Whether nobody could tell that a goal has run twice.
pub fn is_plain_test(arena: &Arena, goal: Term) -> bool {
    match arena.view(goal) {
        Some(("," | ";", parts @ [_, _]) | ("\\+", parts @ [_])) => {
            parts.iter().all(|&part| is_plain_test(arena, part))
        }
        Some(("==" | "\\==", [_, _])) => true,
        Some((name, [_])) => is_among(PLAIN_TESTS, name),
        _ => false,
    }
}

/// The most that a goal does besides writing, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Writing {
    /// Nothing.
    Plain,
    /// It runs portray hooks, and undoes their bindings.
    Portrays,
    /// It also takes options, of which some are outputs with a constant.
    HasOptions,
    /// It calls an argument.
    Calls,
}

/// What the directives of a format do.
pub fn directives(format: &str) -> Writing {
    let (mut rest, mut most) = (format.chars(), Writing::Plain);
    while rest.any(|character| character == '~') {
        let mut directive = rest.next();
        if directive == Some('`') {
            directive = rest.nth(1);
        }
        while directive.is_some_and(|c| c.is_ascii_digit() || c == '*' || c == ':') {
            directive = rest.next();
        }
        most = most.max(match directive {
            Some(c) if "acdDefgiIknNqrRstw|+~".contains(c) => Writing::Plain,
            Some('p') => Writing::Portrays,
            Some('W') => Writing::HasOptions,
            _ => Writing::Calls,
        });
    }
    most
}

/// Whether the system gives a flag only constants as values.
pub fn is_constant_flag(name: &str) -> bool {
    "bounded max_integer min_integer max_tagged_integer min_tagged_integer integer_rounding_function \
     double_quotes back_quotes unknown iso debug optimise prefer_rationals dialect version unix \
     windows apple threads cpu_count encoding stack_limit table_space verbose autoload xref"
        .split_whitespace()
        .any(|known| known == name)
}

#[cfg(test)]
mod tests {
    use super::{directives, Writing};

    #[test]
    fn directives_are_told_from_their_arguments_and_from_text() {
        for format in ["", "~w and ~a~n", "~~p", "~`@t~30|", "~`~t", "~*c", "~2:d"] {
            assert_eq!(directives(format), Writing::Plain, "{format}");
        }
        for format in ["~@~p", "~~~@", "~`t@", "~`~@", "~`x@ t", "~"] {
            assert_eq!(directives(format), Writing::Calls, "{format}");
        }
        assert_eq!(directives("~p~w"), Writing::Portrays);
        assert_eq!(directives("~W~p"), Writing::HasOptions);
    }
}
