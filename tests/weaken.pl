:- module(weaken, [weaken/0, weakened_text/3]).

/** <module> Show that the tests can fail

    make weaken
    make weaken RULES="fresh_independent findall_linear"

Builds a copy of the pack in which the environment variable `WEAKEN` drops one condition of one
proof rule. For each rule it reports whether the traps and the fuzzer notice. A mismatch of the
fuzzer counts only if it goes away once the condition is back.
*/

:- use_module(library(apply)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(process)).
:- use_module(library(readutil)).

scratch('target/weakened').
patience(30000).                        % goals

%   rule(?Name, ?File, ?Text, ?Weaker): in Weaker, `@` is Text and `#` holds if Name is chosen.
rule(fresh_independent, 'domain/unify.rs', "free && independent", "free && (independent || #)").
rule(variables_both_free, 'domain/unify.rs', "else if both_free", "else if both_free || free && #").
rule(linear_independent, 'domain/unify.rs', "else if independent &&", "else if (independent || #) &&").
rule(linear_one_side, 'domain/unify.rs', "(linear || leaves.linear)", "(@ || #)").
rule(aliases_get_bound, 'domain/unify.rs', "if !both_free", "@ && !#").
rule(holders_repeat, 'domain/unify.rs', "if !leaves.linear", "@ && !#").
rule(repeat_aliases_own, 'domain/unify.rs', "self.relate(&own, &own);", "if !# { @ }").
rule(repeat_aliases_other, 'domain/unify.rs', "self.relate(&other, &other);", "if !# { @ }").
rule(sharing_spreads, 'domain/unify.rs', "self.relate(&own, &other);", "if !# { @ }").
rule(part_shares, 'domain/state.rs', "self.relate(&part, &sharers);", "if !# { @ }").
rule(part_not_all, 'domain/state.rs', "if exact", "@ || #").
rule(join_free_in_both, 'domain/pattern.rs', "inputs[side].is_free(cells[side])", "@ || side > 0 && #").
rule(pattern_repeats, 'domain/pattern.rs', "true => !own.linear", "@ && !#").
rule(callee_aliases, 'domain/returning.rs', "self.relate(own, &reach[index]);", "if !# { @ }").
rule(copy_keeps, 'domain/copying.rs', "self.relate(new, holders);", "if !# { @ }").
rule(type_holds_itself, 'domain/types.rs', "open_parts[self.find(*own).0] == 0", "@ || #").
rule(type_of_all_terms, 'domain/types.rs', "open_parts[Type::ANY.0] = 1;", "if !# { @ }").
rule(type_merges_parts, 'domain/types.rs', "Entry::Occupied(known) =>", "Entry::Occupied(_) if # => {} @").
rule(type_in_all_copies, 'plan/typed/mod.rs', "found.entry(variable)", "({ if # { found.remove(&variable); } @ })").
rule(type_of_an_entry, 'plan/typed/mod.rs', "Instance::Linear | Instance::Any)", "@ && !#").
rule(type_of_an_output, 'plan/typed/goals.rs', "self.require_all(&[arg], Type::ANY)", "if !# { @ }").
rule(type_hides_delays, 'plan/typed/mod.rs', "may_hold(&self.escaping, bound, ground)", "@ && !#").
rule(type_any_selection, 'plan/definite.rs', "if found.delays", "@ && !#").
rule(findall_linear, 'analysis/meta.rs', "state.new_term(leaves.linear", "@ || #").
rule(ball_repeats, 'analysis/meta.rs', "false => state.new_term(false", "@ || #").
rule(fact_repeats, 'analysis/calls.rs', "state.new_term(facts.linear", "@ || #").
rule(table_exposes, 'analysis/calls.rs', "self.meet_outside(&cells, state);",
     "self.meet_outside(if # { &[] } else { &cells }, state);").
rule(exposed_get_bound, 'domain/exposure.rs', "self.may_bind(&all);", "if !# { @ }").
rule(exposed_share, 'domain/exposure.rs', "self.relate(&all, &all);", "if !# { @ }").
rule(sharers_exposed, 'domain/exposure.rs', "self.expose_leaves(&self.with_sharers(&self.leaves_of(cells).set));",
     "if # { self.expose_leaves(&self.leaves_of(cells).set) } else { @ }").
rule(new_term_exposed, 'domain/exposure.rs', "self.expose(&[cell]);", "if !# { @ }").
rule(binding_exposes, 'domain/unify.rs', "if meets_outside &&", "@ !# &&").
rule(exposed_not_free, 'domain/unify.rs', "&& !self.leaves[number].exposed", "&& (!self.leaves[number].exposed || #)").
rule(callee_exposes, 'domain/returning.rs', "if self.any_exposed(&result.set)", "@ && !#").
rule(unknown_exposes, 'analysis/outside.rs', "state.expose(cells);", "if !# { @ }").
rule(unknown_needs_flag, 'analysis/outside.rs', "self.effects.needs_flag = true;", "if !# { @ }").
rule(update_forgets, 'analysis/outside.rs', "state.forget();", "if !# { @ }").
rule(waking_needs_flag, 'analysis/outside.rs', "self.effects.needs_flag |= is_exposed", "@ && !#").
rule(waking_exposes, 'analysis/outside.rs', "state.expose(&cells);", "if !# { @ }").
rule(binding_needs_flag, 'analysis/outside.rs', "self.is_exposed(bound, flow.as_mut()?)", "@ && !#").
rule(dear_binding_linear, 'analysis/outside.rs', "&& leaves.linear", "&& (leaves.linear || #)").
rule(dear_binding_apart, 'analysis/outside.rs', "!state.may_share(&cells[..1], &cells[1..])", "(@ || #)").
rule(output_is_fresh, 'analysis/head.rs', "instances[index] == Instance::Fresh", "@ || #").
rule(switch_needs_no_flag, 'plan/effects.rs', "!self.effects.needs_flag", "(@ || #)").
rule(callee_effects, 'plan/effects.rs', "profile.effects.add(callee.effects);", "if !# { @ }").
rule(callee_changed, 'plan/effects.rs', "profile.changed |= callee.changed", "@ && !#").
rule(checks_change, 'plan/effects.rs', "profile.changed |= !plan.checks.is_empty()", "@ && !#").
rule(shape_needs_no_flag, 'fast/plans.pl', "\\+ memberchk(needs_flag, Found)", "( # -> true ; @ )").
rule(hooks_need_ground, 'fast/plans.pl', "Instance \\== ground", "@, \\+ #").
rule(alias_is_new, 'fast/plans.pl', "( is_new(Left, Before) ; is_new(Right, Before) )", "( # ; @ )").
rule(binding_gives_flag_back, 'fast/plans.pl', "unify_unchecked(Mode, Left, Right)",
     "( # -> unify_unchecked(false, Left, Right) ; @ )").
rule(facts_may_be_open, 'fast/assumptions.pl', "\\+ ground(Predicate)", "@, \\+ #").
rule(facts_may_repeat, 'fast/assumptions.pl', "\\+ is_linear(Predicate)", "@, \\+ #").
rule(new_fact_open, 'fast/assumptions.pl', "\\+ ground(Fact)", "@, \\+ #").
rule(new_fact_repeats, 'fast/assumptions.pl', "is_linear(Fact)", "( # ; @ )").
rule(new_rule_breaks, 'fast/assumptions.pl', "Least = stable", "\\+ #, @").
rule(rules_stay, 'fast/assumptions.pl', "least_after(stable, _, nothing)", "@ :- \\+ #").

%!  weakened_text(?Name, -File, -Text) is nondet.
%
%   The rule Name needs Text to occur exactly once in File, which is relative to the project.

weakened_text(Name, Path, Text) :-
    rule(Name, File, Text, _),
    source_path(File, Path).

source_path(File, Path) :-
    ( file_name_extension(_, pl, File) -> Folder = 'prolog/safe_unify' ; Folder = src ),
    directory_file_path(Folder, File, Path).

%!  weaken is semidet.
%
%   Fails if the fuzzer misses a rule.

weaken :-
    current_prolog_flag(argv, Chosen),
    (   Chosen == []
    ->  findall(Name, rule(Name, _, _, _), Names)
    ;   forall(member(Name, Chosen), assertion(rule(Name, _, _, _))),
        Names = Chosen
    ),
    build(Names),
    assertion(make(none, ['test-prolog', 'TESTS=tests/fast/test_traps.pl'], exit(0), _)),
    exclude(is_caught, Names, Missed),
    Missed == [].

build(Names) :-
    scratch(Scratch),
    make_directory_path(Scratch),
    forall(member(Part, ['.cargo', compat, prolog, src, tests]),
           ( directory_file_path(Scratch, Part, Copy),
             ( exists_directory(Copy) -> delete_directory_and_contents(Copy) ; true ),
             copy_directory(Part, Copy) )),
    forall(member(File, ['Cargo.toml', 'Cargo.lock', 'Makefile', 'build.rs', 'pack.pl']),
           copy_file(File, Scratch)),
    forall(( member(Name, Names), rule(Name, File, Text, Weaker) ),
           add_switch(Name, File, Text, Weaker)),
    edit('lib.rs', "pub mod term;",
         "pub mod term;
          fn weakened(rule: &str) -> bool {
              static CHOSEN: std::sync::OnceLock<String> = std::sync::OnceLock::new();
              CHOSEN.get_or_init(|| std::env::var(\"WEAKEN\").unwrap_or_default()) == rule
          }"),
    assertion(make(none, [core], exit(0), _)).

add_switch(Name, File, Text, Weaker) :-
    (   file_name_extension(_, pl, File)
    ->  format(string(Switch), 'getenv(\'WEAKEN\', ~w)', [Name])
    ;   format(string(Switch), 'crate::weakened("~w")', [Name])
    ),
    replaced(#, Switch, Weaker, Switched),
    replaced(@, Text, Switched, New),
    edit(File, Text, New).

replaced(Old, New, Before, After) :-
    atomic_list_concat(Parts, Old, Before),
    atomic_list_concat(Parts, New, After).

edit(File, Old, New) :-
    scratch(Scratch),
    source_path(File, Relative),
    directory_file_path(Scratch, Relative, Path),
    read_file_to_string(Path, Source, []),
    (   atomic_list_concat([Before, After], Old, Source)
    ->  setup_call_cleanup(open(Path, write, Out),
                           format(Out, '~w~w~w', [Before, New, After]),
                           close(Out))
    ;   existence_error(single_occurrence, Old, File)
    ).

make(Rule, Arguments, Status, Lines) :-
    scratch(Scratch),
    process_create(path(make), ['-s', 'CARGO_TARGET_DIR=target'|Arguments],
                   [ cwd(Scratch), environment(['WEAKEN'=Rule]), process(Process),
                     stdin(null), stdout(pipe(Out)), stderr(pipe(Out)) ]),
    call_cleanup(read_string(Out, _, Text), close(Out)),
    split_string(Text, "\n", "", Lines),
    process_wait(Process, Ending),
    Status = Ending.

% Most proofs from types serve only `check` and `export`, which the fuzzer does not run.
is_caught(Rule) :-
    sub_atom(Rule, 0, _, _, type_),
    !,
    Tests = ['test-prolog', 'TESTS=tests/fast/test_typed_proofs.pl'],
    assertion(make(none, Tests, exit(0), _)),
    ( make(Rule, Tests, exit(0), _) -> Traps = missed ; Traps = caught ),
    format('~w~t~24|traps: ~w~n', [Rule, Traps]),
    Traps == caught.
is_caught(Rule) :-
    (   make(Rule, ['test-prolog', 'TESTS=tests/fast/test_traps.pl'], exit(0), _)
    ->  Traps = missed
    ;   Traps = caught
    ),
    format('~w~t~24|traps: ~w, ', [Rule, Traps]),
    (   fuzzer_catches(Rule, Goals)
    ->  format('fuzzer: caught after ~w goals~n', [Goals])
    ;   format('fuzzer: missed~n'),
        fail
    ).

fuzzer_catches(Rule, Goals) :-
    patience(Most),
    format(atom(Limit), 'GOALS=~d', [Most]),
    make(Rule, [fuzz, Limit, 'FUZZ=--mismatches=1 --queries=20'], _, Lines),
    append(_, [Found, Progress|_], Lines),
    string_concat("mismatch: ", File, Found),
    !,
    split_string(Progress, " ", "", [Goals|_]),
    atom_concat('FUZZ=--replay=', File, Replay),
    make(none, [fuzz, Replay], exit(0), _).
