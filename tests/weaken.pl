:- module(weaken, [weaken/0, weakened_text/3]).

/** <module> Show that the tests can fail

    make weaken
    make weaken RULES="fresh_independent findall_linear"
    make weaken RULES="--fuzz fresh_independent"

Builds a copy of the pack in which the environment variable `WEAKEN` drops one condition of one
proof rule. A rule is noticed if a test fails, crashes or hangs without it. The fuzzer runs only
if none does, or with `--fuzz`. Its mismatch counts only if it goes away once the condition is back.
*/

:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(process)).
:- use_module(library(readutil)).
:- use_module(library(time)).

%   passes_in(?Tests, ?Seconds): how long a file of tests takes with all conditions in place.
:- dynamic passes_in/2.

scratch('target/weakened').
fuzzed_goals(30000).
% A run hangs if it takes this many times as long as usual. Any other may take this many seconds.
slowdown(10).
patience(1800).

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
rule(update_forgets, 'analysis/updates.rs', "state.forget(self.spared.below(self.first_slot));", "if !# { @ }").
rule(unused_once, 'analysis/equations.rs', "occurrences(self.arena, arg, &[left, right]) == 1", "(@ || #)").
rule(unused_before, 'analysis/clause.rs', "state.slots.get(self.slot(number)).is_none_or(Option::is_none)", "(@ || #)").
rule(update_forgets_arguments, 'analysis/clause.rs', "true => updates::enter(", "true if # => variant.spared, @").
rule(spared_is_isolated, 'analysis/updates.rs', "state.is_isolated(leaf) && ", "(state.is_isolated(leaf) || #) && ").
rule(spared_by_callee, 'analysis/updates.rs', "!callee.spared.contains(leaf)", "@ && !#").
rule(called_variables_exist, 'analysis/updates.rs', "self.build_all(&variables(self.arena, &[goal]), state);", "if !# { @ }").
rule(waking_may_update, 'analysis/updates.rs', "state.doubt();", "if !# { @ }").
rule(extreme_of_nothing, 'analysis/meta.rs', "both_unbound || ", "both_unbound || state.is_free(cells[0]) && # || ").
rule(list_has_a_tag, 'analysis/special.rs', "[cells[0], state.fresh()]", "[cells[0], if # { crate::domain::Cell::GROUND } else { state.fresh() }]").
rule(list_has_a_tag, 'analysis/special.rs', "state.part(&cells[1..], false)];", "state.part(&cells[1..], #)];").
rule(redo_keeps_flag, 'fast/switches.pl', "Last == false", "( # -> true ; @ )").
rule(shift_ends_proofs, 'fast/gates.pl', "->  may_cross_unknown_goals", "->  ( # -> true ; may_cross_unknown_goals )").
rule(hooks_are_absent, 'fast/describe.pl', "assume_no_hook(Kind)", "( # -> true ; @ )").
rule(flag_holds_a_term, 'analysis/special.rs', "if !is_constant_flag(name)", "@ && !#").
rule(unknown_may_update, 'analysis/outside.rs', "self.traits.mutates |= self.solver.options.updates", "@ && !#").
rule(cleanup_may_update, 'analysis/meta.rs', "!self.solver.options.updates", "@ || #").
rule(waking_needs_flag, 'analysis/outside.rs', "self.effects.needs_flag |= is_exposed", "@ && !#").
% Either of these two covers the other.
rule(waking_exposes, 'analysis/outside.rs', "state.expose(&cells);", "if !# { @ }").
rule(waking_exposes, 'domain/state.rs', "self.expose_leaves(&part);", "if !# { @ }").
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
rule(clause_head_linear, 'host/unchecked_builtins.pl', "Kind == linear", "( # ; @ )").
rule(clause_head_learnt, 'host/unchecked_builtins.pl', "safe_unify_foreign:core_is_linear(Head)", "( # ; @ )").
rule(clause_body_new, 'analysis/special.rs', "usize::from(is_new)", "usize::from(is_new || #)").
rule(fetched_is_new, 'analysis/summarised.rs', "if !is_new", "@ && !#").
rule(stored_is_exposed, 'analysis/summarised.rs', "if !state.leaves_of(&cells).is_ground() {\n                    self.note", "if # {} else @").
rule(explicit_check_stays, 'analysis/equations.rs', "if result.proof.is_none()", "@ && !#").
rule(head_needs_flag, 'analysis/clause.rs', "needs_flag: state.has_exposed()", "@ && !#").
rule(head_check_late, 'analysis/clause.rs', "opened.kept && flag_only", "@ && !#").
rule(copy_has_attributes, 'analysis/meta.rs', "if inside.is_exposed(&cells)", "@ && !#").
rule(findall_checks, 'analysis/meta.rs', "None => Some(Code::Generated(self.acyclic(result))),", "None if # => None, @").
rule(chunks_need_proof, 'analysis/meta.rs', "collector == Collector::Chunks && unified", "!# && @").
rule(best_is_copied, 'analysis/meta.rs', "is_copied.then_some(())?;", "if !# { @ }").
rule(best_binds_first, 'analysis/meta.rs', "is_new || has_form", "@ || #").
rule(witness_is_open, 'analysis/meta.rs', "letter == 'g'", "@ || letter == '_' && #").
rule(witness_as_written, 'analysis/meta.rs', "Some(self.meta(general, key.module, vec![(1, code)]))",
     "if # { Some(self.meta(general, key.module, vec![(0, code.clone()), (1, code)])) } else { @ }").
rule(time_needs_flag, 'analysis/meta.rs', "self.meet_outside(&[], flow.as_mut()?);", "if !# { @ }").
rule(numbering_skips, 'analysis/special.rs', "numbers_all(self.arena, args[3])", "@ || #").
rule(numbering_binds, 'analysis/special.rs', "state.instantiate(&[cell]);\n                let letters", "if !# { state.instantiate(&[cell]); } let letters").
rule(bagof_needs_proof, 'analysis/meta.rs', "unified.proof?;", "if !# { @ }").
rule(catcher_apart, 'analysis/meta.rs', "state.may_share(&[pattern], &mentioned)", "@ && !#").
rule(catcher_linear, 'analysis/meta.rs', "!state.leaves_of(&[pattern]).linear", "@ && !#").
rule(cleanup_is_ground, 'analysis/meta.rs', "!self.open_variables(&args[last..], state).is_empty()", "@ && !#").
rule(gate_sees_repeats, 'boundary/shapes.rs', "Some(&(_, first)) =>", "Some(_) if # => {} @").
rule(gate_sees_attributes, 'boundary/shapes.rs', "if fli::PL_is_attvar(term) != 0", "@ && !#").
rule(large_gate_sees_repeats, 'shape.rs', "_ if repeats", "@ && !#").
rule(large_gate_sees_attributes, 'fast/gates.pl', "term_attvars(Arguments, [])", "( # -> true ; @ )").
rule(binding_sees_attributes, 'boundary/shapes.rs', "fli::PL_is_attvar(left) != 0 || fli::PL_is_attvar(right) != 0", "(@) && !#").
rule(fact_goal_linear, 'guard/entries.pl', "safe_unify_foreign:core_is_linear(Head)", "( # ; @ )").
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

%   The file whose tests should notice a rule. Most proofs from types serve only `check` and `export`.
tests(Rule, Tests), sub_atom(Rule, 0, _, _, type_) => Tests = 'tests/fast/test_typed_proofs.pl'.
tests(update_forgets_arguments, Tests) => Tests = 'tests/check/test_sites.pl'.
tests(Rule, Tests), memberchk(Rule, [redo_keeps_flag, shift_ends_proofs, hooks_are_absent]) =>
    Tests = 'tests/guard/test_faults.pl'.
tests(_, Tests) => Tests = 'tests/fast/test_traps.pl'.

%!  weaken is semidet.
%
%   Fails if a rule is not noticed.

weaken :-
    current_prolog_flag(argv, Arguments),
    partition(==('--fuzz'), Arguments, Options, Chosen),
    findall(Name, rule(Name, _, _, _), Listed),
    list_to_set(Listed, All),
    must_be(list(oneof(All)), Chosen),
    ( Chosen == [] -> Names = All ; Names = Chosen ),
    build(Names),
    exclude(is_noticed(Options), Names, Missed),
    format('Not noticed: ~w~n', [Missed]),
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
    must_pass(path(make), ['-s', 'CARGO_TARGET_DIR=target', core]).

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

is_noticed(Options, Rule) :-
    tests_verdict(Rule, Tests),
    format('~w~t~28|tests: ~w', [Rule, Tests]),
    flush_output,
    (   ( Tests == missed ; Options == ['--fuzz'] )
    ->  fuzzer_verdict(Rule, Fuzzer),
        format(', fuzzer: ~w', [Fuzzer])
    ;   Fuzzer = missed
    ),
    nl,
    Tests-Fuzzer \== missed-missed.

% A failed test prints an error, which ends the run.
tests_verdict(Rule, Verdict) :-
    tests(Rule, Tests),
    prolog_command(['--on-error=halt', '-g', run_file, 'tests/support/run_file.pl', '--', Tests], Prolog, Arguments),
    (   passes_in(Tests, Usual)
    ->  true
    ;   get_time(Start),
        must_pass(Prolog, Arguments),
        get_time(End),
        Usual is End-Start,
        assertz(passes_in(Tests, Usual))
    ),
    slowdown(Factor),
    Limit is Factor*Usual,
    run(Rule, Prolog, Arguments, Limit, Status, Output),
    status_verdict(Status, Output, Verdict).

status_verdict(exit(0), _, Verdict) => Verdict = missed.
status_verdict(timeout, _, Verdict) => Verdict = hang.
status_verdict(killed(_), _, Verdict) => Verdict = crash.
status_verdict(exit(_), Output, Verdict) =>
    split_string(Output, " \n,()[]=", "", Words),
    (   member(Word, Words),
        member(Prefix, ["trap_", "same_"]),
        string_concat(Prefix, Name, Word),
        Name \== ""
    ->  Verdict = Word
    ;   Verdict = failure
    ).

% The fuzzer has a time limit of its own for each program, and reports a hang as a mismatch.
fuzzer_verdict(Rule, Verdict) :-
    fuzzed_goals(Most),
    format(atom(Goals), '--goals=~d', [Most]),
    run_fuzzer(Rule, [Goals, '--mismatches=1', '--queries=20'], _, Output),
    split_string(Output, "\n", "", Lines),
    (   member(Line, Lines),
        string_concat("mismatch: ", File, Line),
        atom_concat('--replay=', File, Replay),
        run_fuzzer(none, [Replay], exit(0), _)
    ->  Verdict = mismatch
    ;   Verdict = missed
    ).

run_fuzzer(Rule, Options, Status, Output) :-
    prolog_command(['-g', fuzz, 'tests/fuzz/fuzz.pl', '--'|Options], Prolog, Arguments),
    patience(Limit),
    run(Rule, Prolog, Arguments, Limit, Status, Output).

prolog_command(Own, Prolog, ['-f', none, '--no-packs', '-p', 'library=prolog', '-p', Foreign, '-t', halt|Own]) :-
    current_prolog_flag(executable, Prolog),
    current_prolog_flag(arch, Architecture),
    atom_concat('foreign=lib/', Architecture, Foreign).

must_pass(Program, Arguments) :-
    patience(Limit),
    run(none, Program, Arguments, Limit, Status, Output),
    (   Status == exit(0)
    ->  true
    ;   format(user_error, '~w', [Output]),
        throw(error(process_error(Program, Status), _))
    ).

%   Status is `timeout` after Limit seconds. The process has a group of its own, which then ends.
run(Rule, Program, Arguments, Limit, Status, Output) :-
    scratch(Scratch),
    setup_call_cleanup(
        process_create(Program, Arguments,
                       [ cwd(Scratch), environment(['WEAKEN'=Rule]), process(Process), detached(true),
                         stdin(null), stdout(pipe(Out)), stderr(pipe(Out)) ]),
        catch(call_with_time_limit(Limit, ( read_string(Out, _, Output), process_wait(Process, Ending) )),
              time_limit_exceeded, Output = ""),
        ( close(Out), ( var(Ending) -> process_group_kill(Process, kill), process_wait(Process, _) ; true ) )),
    ( var(Ending) -> Status = timeout ; Status = Ending ).
