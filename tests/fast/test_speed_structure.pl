:- module(test_speed_structure, []).
:- use_module(library(plunit)).
:- use_module(library(prolog_wrap)).
:- use_module(library(safe_unify)).

% What makes sound code fast, without a clock: a check is a call, so it shows in the count of
% inferences, and the flag cannot be on unless the runtime has switched it.

:- create_prolog_flag(safe_unify_choices, fast, []).

case_file(Name, File) :-
    module_property(test_speed_structure, file(Here)),
    atom_concat('../cases/', Name, Relative),
    absolute_file_name(Relative, File, [relative_to(Here), extensions([pl])]).

% Loads the same text into Plain as it is, and into Sound with the directive.
load_twice(Name, Text, Plain, Sound) :-
    atom_concat(Name, '_plain', Plain),
    atom_concat(Name, '_sound', Sound),
    load_text(Plain, "", Text),
    load_text(Sound, ":- use_module(library(safe_unify)).\n:- sound_unification.\n", Text).

load_text(Module, _, _) :-
    source_file(Module),
    !.
load_text(Module, Prefix, Text) :-
    string_concat(Prefix, Text, All),
    setup_call_cleanup(open_string(All, In), load_files(Module:Module, [stream(In)]), close(In)).

clauses_text(Clauses, Text) :-
    with_output_to(string(Text), forall(member(Clause, Clauses), portray_clause(Clause))).

% The second run is counted, as the first one plans.
inferences(Goal, Count) :-
    \+ \+ Goal,
    statistics(inferences, Before),
    \+ \+ Goal,
    statistics(inferences, After),
    Count is After-Before.

switches(Goal, Count) :-
    setup_call_cleanup(
        wrap_predicate(system:set_prolog_flag(Name, Value), counting, Wrapped,
                       ( (   Name-Value == occurs_check-true
                         ->  flag(switches, N, N+1)
                         ;   true
                         ),
                         Wrapped
                       )),
        ( \+ \+ Goal, flag(switches, _, 0), \+ \+ Goal, flag(switches, Count, 0) ),
        unwrap_predicate(system:set_prolog_flag/2, counting)).

% The entry costs a few dozen inferences, and each goal here makes hundreds of unifications.
runs_unchecked(Plain, Sound, Goal) :-
    inferences(Plain:Goal, Unchecked),
    inferences(Sound:Goal, Own),
    assertion(Own =< Unchecked+100),
    switches(Sound:Goal, Switches),
    assertion(Switches == 0).

scaling(Plain, Sound) :-
    case_file(scaling, File),
    read_file_to_string(File, Text, []),
    load_twice(scaling, Text, Plain, Sound).

paper(Name, Plain, Sound) :-
    case_file(paper_programs, File),
    read_file_to_terms(File, Programs, []),
    memberchk(program(Name, Clauses), Programs),
    clauses_text(Clauses, Text),
    load_twice(Name, Text, Plain, Sound).

nested(0, _, Leaf, Leaf) :- !.
nested(Depth, Name, Leaf, Term) :-
    Lower is Depth-1,
    nested(Lower, Name, Leaf, Half),
    Term =.. [Name, Half, Half].

paper_query(flatten, flatten(List, _)) :- nested(9, '[|]', a, List).
paper_query(flatten, flatten([f(X), X|List], _)) :- nested(9, '[|]', a, List), X = [_].
paper_query(quicksort_dl, quicksort(List, _)) :- findall(N, ( between(1, 500, I), N is I*97 mod 503 ), List).
paper_query(normalize, normalize(Sum, _)) :- nested(9, +, a, Sum).
paper_query(nqueens, pqs(s(s(s(s(s(s(0)))))), Queens, _, _)) :- length(Queens, 6).
paper_query(nqueens, \+ pqs(s(s(s(s(s(s(0)))))), [A, B, A, C, B, C], _, _)).
paper_query(use2, p(List, _, _)) :- numlist(1, 500, List).
paper_query(use2, \+ p(List, Same, Same)) :- numlist(1, 500, List).
paper_query(derivative, d(Product, x, _)) :- nested(9, *, x, Product).

sample(Plain, Sound) :-
    load_twice(sample, "
        :- dynamic edge/2, link/2.
        colour(red, X, X).
        colour(green, X, f(X)).
        terminal --> [a].
        terminal --> [b].
        wrapped(A, B) :- A = f(B).
        wrapped(A, B) :- A = g(B).
        spin(0, _, _) :- !.
        spin(N, X, Y) :- colour(red, X, Y), M is N-1, spin(M, X, Y).
        spin_by_rule(0, X, X) => true.
        spin_by_rule(N, X, Y) => M is N-1, spin_by_rule(M, X, Y).
        deep(0, X, Y, Used) :- !, X = Y, statistics(localused, Used).
        deep(N, X, Y, Used) :- colour(red, X, Y), M is N-1, deep(M, X, Y, Used).
        explicit([], []).
        explicit([X|Xs], Ys) :- unify_with_occurs_check(Ys, [X|Zs]), explicit(Xs, Zs).
        doubled(Xs, Ys) :- maplist([X, Y]>>(Y = X-X), Xs, Ys).
        walk(0, _) :- !.
        walk(N, From) :- edge(From, To), M is N-1, walk(M, To).
        edge(A, A).
        follow(0, X, X) :- !.
        follow(N, From, End) :- link(From, To), M is N-1, follow(M, To, End).
        link(f(_, _), f(_, _)).
        risky(0, _, _) :- !.
        risky(N, X, Y) :- \\+ \\+ X = Y, M is N-1, risky(M, X, Y).
        ", Plain, Sound).

is_deterministic(Goal) :-
    call_cleanup(Goal, Finished = true),
    Finished == true.

:- begin_tests(checks_are_gone).

test(scaling, forall(member(Job, [grammar, library_grammar, assoc, suffixes, queue, state, open_terms]))) :-
    scaling(Plain, Sound),
    runs_unchecked(Plain, Sound, work(Job, 1000)).

test(scaling_sites, Kept == []) :-
    case_file(scaling, File),
    occur_check_sites(File, Sites, [entry(work(ground, ground))]),
    assertion(memberchk(site(_, enqueue/3, safe(_)), Sites)),
    findall(Site, ( member(Site, Sites), Site = site(_, _, kept(_)) ), Kept).

test(called_from_outside, forall(member(Goal, [tokens(_, List, []), suffixes(List, _)]))) :-
    scaling(Plain, Sound),
    numlist(1, 1000, List),
    runs_unchecked(Plain, Sound, Goal).

test(open_list_from_outside) :-
    scaling(Plain, Sound),
    length(List, 1000),
    runs_unchecked(Plain, Sound, suffixes(List, _)).

test(paper, forall(paper_query(Name, Goal))) :-
    paper(Name, Plain, Sound),
    runs_unchecked(Plain, Sound, ignore(Goal)).

test(explicit_check, true(Own < Checked-400)) :-
    sample(Plain, Sound),
    numlist(1, 500, List),
    inferences(Plain:explicit(List, _), Checked),
    inferences(Sound:explicit(List, _), Own).

test(lambda) :-
    sample(Plain, Sound),
    numlist(1, 500, List),
    runs_unchecked(Plain, Sound, doubled(List, _)).

test(dynamic_facts, Switches == 0) :-
    sample(_, Sound),
    switches(Sound:follow(500, f(X, X), _), Switches).

test(loop_around_a_fact_that_keeps_its_check, Switches == 1) :-
    sample(_, Sound),
    switches(Sound:walk(500, f(X, X)), Switches).

test(between_sound_modules) :-
    load_twice(callee, "same_all([], []).\nsame_all([X|Xs], [X|Ys]) :- same_all(Xs, Ys).", Plain, Sound),
    forall(member(Callee-Prefix, [Plain-"", Sound-":- use_module(library(safe_unify)).\n:- sound_unification.\n"]),
           ( format(string(Text), "each([]).~neach([X|Xs]) :- ~q:same_all([X], _), each(Xs).", [Callee]),
             atom_concat(Callee, '_caller', Caller),
             load_text(Caller, Prefix, Text)
           )),
    numlist(1, 500, List),
    runs_unchecked(callee_plain_caller, callee_sound_caller, each(List)).

test(finite_domains) :-
    load_twice(constraints, "
        :- use_module(library(clpfd)).
        rising([_]).
        rising([X, Y|Zs]) :- X #< Y, rising([Y|Zs]).
        solve(N, Xs) :- length(Xs, N), Xs ins 1..N, rising(Xs), label(Xs).
        ", Plain, Sound),
    runs_unchecked(Plain, Sound, solve(12, _)).

% Data flows from right to left here, which a moding shows and the analysis does not.
test(proof_from_the_paper) :-
    load_twice(tidy, "
        p(f(E, E), _).
        p(f(A, B), C) :- p(f(B, A), D), p(D, f(C, C)).
        ", Plain, Sound),
    runs_unchecked(Plain, Sound, ( p(f(_, _), _), flag(answers, N, N+1), N mod 300 =:= 299 )).

test(loop_around_an_unknown_goal, Switches == 1) :-
    load_twice(mapping, "
        step(succ).
        successors(Xs, Ys) :- step(Step), maplist(Step, Xs, Ys).
        ", _, Sound),
    numlist(1, 500, List),
    switches(Sound:successors(List, _), Switches).

test(outputs_are_bound_unchecked_after_an_update, true(Switches > 500)) :-
    load_twice(updating, "
        item(Count) --> [_], { arg(1, Count, Old), New is Old+1, nb_setarg(1, Count, New) }.
        items(Count) --> item(Count), !, items(Count).
        items(_) --> [].
        ", _, Sound),
    numlist(1, 500, List),
    switches(Sound:items(count(0), List, []), Switches).

test(a_ground_update_changes_no_plan, nondet) :-
    \+ safe_unify_updates:stores_term(nb_setarg(1, _, done), _),
    Update =.. [setarg, 1, _, f(_)],    % written out, it would count for this whole process
    safe_unify_updates:stores_term(Update, undone),
    safe_unify_updates:stores_term(maplist(nb_setarg(1), _, _), lasting).

test(many_groups_are_taken_unchecked, true(Switches > 400)) :-
    load_twice(grouping, "
        groups(Goal, Keys) :- findall(Key, call(Goal, Value, ( between(1, 500, Key), Value = a ), _), Keys).
        ", _, Sound),
    Sound:groups(bagof, Keys),
    assertion(numlist(1, 500, Keys)),
    switches(Sound:groups(setof, _), Switches).

test(a_listener_goes_with_its_proof, After == Unheard) :-
    load_twice(heard, "
        :- dynamic seen/1.
        all([]).
        all([X|Xs]) :- ( seen(X) -> true ; true ), all(Xs).
        other.
        ", Plain, Sound),
    Sound:all([a]),
    inferences(Plain:( assertz(seen(a)), retract(seen(a)) ), Unheard),
    inferences(Sound:( assertz(seen(a)), retract(seen(a)) ), Heard),
    assertion(Heard > Unheard),
    safe_unify_changes:withdraw,
    Sound:other,
    inferences(Sound:( assertz(seen(a)), retract(seen(a)) ), After).

test(outputs_stay_fresh_among_many_patterns, Kept == []) :-
    findall(wrap(A, B, C, D, _), ( maplist([X]>>member(X, [k, _, f(_)]), [A, B, C]), member(D, [A, g(B, B)]) ), Calls),
    length(Some, 40),
    append(Some, _, Calls),
    findall((top :- Call), member(Call, Some), Clauses),
    clauses_text([(wrap(_, _, _, X, Y) :- Y = f(X))|Clauses], Text),
    setup_call_cleanup(( tmp_file_stream(File, Out, [extension(pl)]), write(Out, Text), close(Out) ),
                       occur_check_sites(File, Sites, [entry(top)]),
                       delete_file(File)),
    assertion(memberchk(site(_, wrap/5, _), Sites)),
    findall(Site, ( member(Site, Sites), Site = site(_, _, kept(_)) ), Kept).

% The measures above do see a check and a switch.
test(a_kept_check_is_counted, true(Own > Unchecked+400)) :-
    sample(Plain, Sound),
    inferences(Plain:risky(500, f(X, X), f(Y, Y)), Unchecked),
    inferences(Sound:risky(500, f(X, X), f(Y, Y)), Own).

test(a_switch_is_counted, Switches == 1) :-
    sample(_, Sound),
    freeze(X, true),
    switches(Sound:risky(500, X, a), Switches).

:- end_tests(checks_are_gone).

:- begin_tests(rewriting_keeps).

% Ground, fresh, shared and attributed arguments take different routes.
arguments(a, a).
arguments(_, _).
arguments(f(X, X), f(Y, Y)).
arguments(X, _) :- freeze(X, true).

test(first_argument_indexing, forall(arguments(X, Y))) :-
    sample(_, Sound),
    is_deterministic(Sound:colour(red, X, Y)).

test(indexing_on_opening_unifications, forall(arguments(X, Y))) :-
    sample(_, Sound),
    is_deterministic(Sound:wrapped(f(X), Y)),
    is_deterministic(Sound:terminal([a|X], Y)).

test(determinism_of_loops, forall(arguments(X, Y))) :-
    sample(_, Sound),
    is_deterministic(Sound:spin(10, X, Y)),
    is_deterministic(Sound:spin_by_rule(10, X, X)).

test(last_calls, [forall(arguments(X, Y)), true(Long < Short+1000)]) :-
    sample(_, Sound),
    findall(Used, ( member(N, [10, 10, 100000]), Sound:deep(N, X, Y, Used) ), [_, Short, Long]).

:- end_tests(rewriting_keeps).

:- begin_tests(audit).

audited(Module) :-
    Module = audited_sample,
    load_text(Module, ":- use_module(library(safe_unify)).\n:- sound_unification([audit(true)]).\n",
              "same(X, X).\ncopy(X, Y) :- nonvar(X), Y = f(X).").

test(a_true_proof_is_silent, Y == f(a)) :-
    audited(Module),
    Module:same(a, X),
    Module:copy(X, Y).

% A cyclic argument is outside the contract, and the one way to break a proof.
test(head, throws(error(unsound_proof(site(audited_sample:3, audited_sample:same/2), ground), _))) :-
    audited(Module),
    Cyclic = f(Cyclic),
    Module:same(Cyclic, _).

test(body, throws(error(unsound_proof(site(audited_sample:4, audited_sample:copy/2), ground), _))) :-
    audited(Module),
    Cyclic = f(Cyclic),
    Module:copy(Cyclic, _).

:- end_tests(audit).
