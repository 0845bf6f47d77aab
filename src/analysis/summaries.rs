//! What built-in and trusted library predicates do to their arguments.
//!
//! `tests/fast/test_summaries.pl` runs every entry against the real predicate.

use once_cell::sync::Lazy;
use rustc_hash::FxHashMap;

/// How to treat a predicate whose clauses are not analysed.
///
/// Letters describe the arguments, one each:
///
/// | Letter | On success the argument is |
/// | --- | --- |
/// | `_` | untouched |
/// | `g` | ground: it was, or it was unified with a ground term |
/// | `f` | untouched, or if it was unbound, bound to a linear term of new variables |
/// | `l` | a list, and a source; an unbound end is first bound as for `f` |
/// | `i` | untouched, and the source of the outputs below |
/// | `d` | as `i`, together with one new variable: the tag of a dict made from a list |
/// | `p` | unified with a term made of variables of the sources, none more often than there |
/// | `s` | as `p`, with all of those variables |
/// | `v` | unified with the list of the sources' variables |
/// | `n` | unified with a linear term of new variables |
/// | `a` | unified with any term of new variables |
/// | `0` | a goal that runs as if it stood in the clause |
///
/// Several outputs count as parts of one such term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Summary {
    /// No answer depends on another and none has a side effect, so an output may be unified later.
    Pure(&'static str),
    /// It acts on what it has unified, so a check that stays needs the flag.
    Acting(&'static str),
    /// A test that succeeds only for an atomic term.
    AtomicTest,
    /// A test that succeeds only for a bound term.
    BoundTest,
    /// It runs hooks, or unifies for a trial, but undoes all bindings. Runs with the flag on.
    Hooked,
    /// It runs hooks that could bind its arguments but seldom run, or take long anyway.
    Reports,
    /// It never succeeds.
    Never,
    /// It keeps a reference to its arguments, and runs no code.
    Keeps,
    /// Its second argument is unified with a stored term, which unknown code may have made.
    Fetches,
    /// It changes a term in place, keeps one past backtracking or hands out the frames around it,
    /// which no proof survives.
    Mutates,
    /// It posts finite-domain constraints. These bind variables to integers and to each other
    /// only, and their own data holds no cycle that passes through a binding.
    Constrains,
    /// It has a rule of its own in `special.rs`.
    Special,
    /// It calls goals, and has a rule of its own in `meta.rs`.
    Meta,
}

impl Summary {
    /// Whether the predicate runs goals that the analysis follows.
    pub fn calls_goals(self) -> bool {
        self == Meta || matches!(self, Acting(letters) if letters.contains('0'))
    }
}

use Summary::*;

/// Module, summary, names. Arities follow the names where no letters give them.
#[rustfmt::skip]
const TABLE: &[(&str, Summary, &str)] = &[
    ("system", Pure(""), "repeat nl ttyflush flush_output garbage_collect abolish_all_tables seen told \
        at_end_of_stream"),
    ("system", Pure("_"), "write writeq writeln write_canonical acyclic_term cyclic_term attvar \
        assert asserta assertz is_stream is_most_general_term"),
    ("system", Pure("g"), "nl tab put_char get_char peek_char get_code peek_code put_code get_byte \
        put_byte peek_byte get0 get put flush_output current_output current_input set_output \
        set_input close erase get_time see tell seeing telling exists_file exists_directory \
        at_end_of_stream nb_delete sleep thread_self current_module set_random \
        skip delete_file"),
    ("system", Pure("__"), r"\== @< @> @=< @>= =@= \=@= same_term subsumes_term recorda recordz"),
    ("system", Pure("g_"), "write writeq writeln write_canonical close set_stream"),
    ("system", Pure("_g"), "assert asserta assertz variant_sha1 variant_hash var_number get_flag set_flag"),
    ("system", Pure("__g"), "recorda recordz"),
    ("system", Pure("gg"), r"is < > =< >= =:= =\= succ atom_length atom_codes atom_chars char_code \
        atom_number number_codes number_chars atom_string number_string string_chars string_codes \
        string_length string_lower string_upper text_to_string upcase_atom \
        downcase_atom name atomic_list_concat char_type code_type tab put_char get_char peek_char \
        get_code peek_code put_code get_byte put_byte peek_byte statistics blob float_class \
        char_conversion current_char_conversion wildcard_match file_base_name file_directory_name \
        access_file size_file time_file getenv line_count line_position character_count \
        stream_property set_stream_position skip open_string atomics_to_string \
        copy_stream_data prompt working_directory expand_file_name directory_files tmp_file"),
    ("system", Pure("ggg"), "between plus atom_concat string_concat string_code \
        atomic_list_concat current_op op numbervars open rational read_string peek_string \
        sub_atom_icasechk file_name_extension atomic_concat atomics_to_string stamp_date_time"),
    ("system", Pure("ggg_"), "open"),
    ("system", Pure("gggg"), "split_string divmod nth_integer_root_and_remainder seek"),
    ("system", Pure("ggggg"), "sub_atom sub_string read_string"),
    ("system", Pure("g__"), "compare"),
    ("system", Pure("_gg"), "flag"),
    ("system", Pure("_n"), "term_hash"),
    ("system", Pure("n"), "current_predicate"),
    ("system", Pure("lg"), "length"),
    ("system", Pure("fgg"), "functor compound_name_arity"),
    ("system", Pure("gip"), "arg $skip_list get_dict stream_position_data"),
    ("system", Pure("ip"), "nonground is_dict term_singletons"),
    ("system", Pure("idp"), "put_dict"),
    ("system", Pure("gdip"), "put_dict"),
    ("system", Pure("gdpp"), "del_dict"),
    ("system", Pure("pii"), "dict_create"),
    ("system", Pure("gigp"), "$seek_list"),
    ("system", Pure("_i_pg"), "$btree_find_node"),
    ("system", Pure("is"), "sort msort keysort"),
    ("system", Pure("ggip"), "sort"),
    ("system", Pure("igs"), "strip_module"),
    ("system", Pure("iv"), "term_variables"),
    ("system", Pure("ag"), "term_to_atom term_string"),
    ("system", Pure("gaa"), "atom_to_term"),
    ("system", Acting("aag"), "clause"),
    ("system", Acting("a"), "retract read"),
    ("system", Acting("ga"), "read"),
    ("system", Acting("0"), "once"),
    ("system", Acting("g0"), "with_mutex"),
    ("system", AtomicTest, "atom/1 number/1 atomic/1 integer/1 float/1 rational/1 string/1"),
    ("system", BoundTest, "nonvar/1 compound/1 callable/1 is_list/1 is_dict/1"),
    ("system", Hooked, "print/1 print/2 ?=/2"),
    ("system", Reports, "print_message/2 print_message_lines/3 predicate_property/2"),
    ("system", Never, "fail/0 false/0 throw/1"),
    ("system", Keeps, "b_setval/2"),
    ("system", Fetches, "b_getval/2 nb_getval/2 nb_current/2 recorded/2 recorded/3"),
    ("system", Mutates, "setarg/3 nb_setarg/3 nb_linkarg/3 b_set_dict/3 nb_set_dict/3 \
        nb_link_dict/3 nb_linkval/2 shift_for_copy/1"),
    ("system", Special, r"=/2 \=/2 ==/2 unify_with_occurs_check/2 var/1 ground/1 =../2 \
        compound_name_arguments/3 copy_term/2 copy_term_nat/2 duplicate_term/2 memberchk/2 \
        retractall/1 clause/2 format/1 format/2 format/3 current_prolog_flag/2 read_term/2 \
        read_term/3 dict_pairs/3 ./3 :</2 >:</2 term_variables/3 write_term/2 write_term/3 \
        nb_setval/2 halt/0 halt/1 numbervars/4 read_term_from_atom/3"),
    ("system", Meta, "ignore/1 not/1 forall/2 findall/3 findall/4 findnsols/4 findnsols/5 bagof/3 \
        setof/3 catch/3 catch_with_backtrace/3 setup_call_cleanup/3 call_cleanup/2 phrase/2 \
        phrase/3 call_dcg/3 with_output_to/2 apply/2"),
    ("error", Never, "type_error/2 domain_error/2 existence_error/2 existence_error/3 \
        permission_error/3 instantiation_error/1 uninstantiation_error/1 resource_error/1 \
        representation_error/1 syntax_error/1"),
    ("error", Special, "must_be/2 is_of_type/2"),
    ("aggregate", Meta, "aggregate_all/3"),
    ("yall", Meta, ">>/2 >>/3 >>/4 >>/5 >>/6 >>/7 >>/8 >>/9 \
        //2 //3 //4 //5 //6 //7 //8 //9"),
    ("solution_sequences", Acting("g0"), "limit offset"),
    ("solution_sequences", Acting("0g"), "call_nth"),
    ("solution_sequences", Acting("_0"), "distinct"),
    ("solution_sequences", Meta, "distinct/1"),
    ("prolog_statistics", Meta, "time/1"),
    ("time", Acting("g0"), "call_with_time_limit"),
    ("random", Pure(""), "maybe"),
    ("random", Pure("g"), "random maybe"),
    ("random", Pure("pl"), "random_member"),
    ("read_util", Pure("gg"), "read_line_to_string read_line_to_codes read_stream_to_codes"),
    ("random", Pure("ggg"), "random_between random randseq randset"),
    ("random", Special, "random_permutation/2"),
    ("varnumbers", Pure("g"), "numbervars"),
    ("backward_compatibility", Pure(""), "flush"),
    ("backward_compatibility", Pure("gg"), "string_to_atom string_to_list concat_atom sumlist"),
    ("backward_compatibility", Pure("ggg"), "concat_atom concat"),
    ("backward_compatibility", Pure("iv"), "free_variables"),
    ("quintus", Pure(""), "otherwise"),
    ("gensym", Pure(""), "reset_gensym"),
    ("gensym", Pure("g"), "reset_gensym"),
    ("gensym", Pure("gg"), "gensym"),
    ("edinburgh", Pure("_"), "display"),
    ("edinburgh", Pure("g_"), "display"),
    ("prolog_debug", Acting("a"), "debugging"),
    ("prolog_debug", Reports, "debug/3"),
    ("prolog_debug", Meta, "assertion/1"),
    ("ansi_term", Reports, "ansi_format/3"),
    ("prolog_pretty_print", Reports, "print_term/2"),
    ("prolog_listing", Reports, "portray_clause/3"),
    ("prolog_listing", Hooked, "portray_clause/1 portray_clause/2"),
    ("clpfd", Constrains, r"#=/2 #\=/2 #</2 #>/2 #=</2 #>=/2 in/2 ins/2 label/1 labeling/2 \
        indomain/1 all_different/1 all_distinct/1 sum/3 scalar_product/4 #\/1 #<==>/2 #==>/2 \
        #<==/2 #\//2 #/\/2 #\/2 clpfd_equal/2 clpfd_geq/2 clpfd_in/2"),
];

/// Every summary, with its module, name and arity.
pub fn all() -> impl Iterator<Item = (&'static str, &'static str, usize, Summary)> {
    TABLE.iter().flat_map(|&(module, summary, names)| {
        // A raw string keeps the backslash that ends a line.
        let words = names.split_whitespace().filter(|&word| word != "\\");
        words.map(move |word| match summary {
            Pure(letters) | Acting(letters) => (module, word, letters.len(), summary),
            _ => {
                let (name, arity) = word.rsplit_once('/').expect("an entry has an arity");
                let arity = arity.parse().expect("an arity is a number");
                (module, name, arity, summary)
            }
        })
    })
}

/// The summary of a predicate. All modules of the system count as `system`.
pub fn find(module: &str, name: &str, arity: usize) -> Option<Summary> {
    type Index = FxHashMap<&'static str, Vec<(&'static str, usize, Summary)>>;
    static INDEX: Lazy<Index> = Lazy::new(|| {
        let mut index = Index::default();
        for (module, name, arity, summary) in all() {
            let entry = index.entry(name).or_default();
            entry.push((module, arity, summary));
        }
        index
    });
    let module = if module.starts_with('$') {
        "system"
    } else {
        module
    };
    let mut entries = INDEX.get(name)?.iter();
    let found = entries.find(|entry| entry.0 == module && entry.1 == arity)?;
    Some(found.2)
}

/// The arguments of a control construct or a system meta-predicate that are goals.
pub fn goal_arguments(name: &str, arity: usize) -> &'static [usize] {
    match (name, arity) {
        ("," | ";" | "|" | "->" | "*->" | "forall" | "call_cleanup", 2) => &[0, 1],
        ("\\+" | "call" | "once" | "ignore" | "not" | "$" | "assertion", 1) => &[0],
        ("findall", 3 | 4) | ("bagof" | "setof", 3) | ("^", 2) => &[1],
        ("catch" | "catch_with_backtrace", 3) => &[0, 2],
        ("setup_call_cleanup", 3) => &[0, 1, 2],
        _ => &[],
    }
}

/// As [`goal_arguments`], for names that a program may use for predicates of its own.
pub fn called_argument(name: &str, summary: Summary) -> Option<usize> {
    match (summary, name) {
        (Acting(letters), _) => letters.find('0'),
        (Meta, "time" | "distinct") => Some(0),
        (Meta, "aggregate_all" | "with_output_to") => Some(1),
        (Meta, "findnsols") => Some(2),
        _ => None,
    }
}

/// Whether a goal is a control construct, which no module can redefine.
pub fn is_control(name: &str, arity: usize) -> bool {
    matches!(
        (name, arity),
        ("," | ";" | "|" | "->" | "*->" | ":", 2)
            | ("\\+", 1)
            | ("!" | "true" | "$", 0)
            | ("call", 1..)
    )
}
