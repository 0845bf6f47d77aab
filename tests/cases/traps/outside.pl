% Each trap turns on one condition of a rule for code that the analysis cannot see, or of a gate.
% The module traps_plain is in plain.pl.
:- use_module(library(lists)).

same(X, X).
twice(p(X, X)).
twice(none).
holding(X, h(X)).
holding(_, none).
keep(X) :- b_setval(trap, X).
unseen(Goal) :- term_to_atom(Call, call), call(Call, Goal).

% A predicate that calls this is worth a gate.
spin(0).
spin(s(N)) :- same(_, _), same(_, _), same(_, _), spin(N).
spin :- spin(s(s(s(0)))).

% A binding of X runs plain code, which tells whether it had the flag.
watched(X, Seen) :- put_attr(X, traps_plain, Seen).
stored_watch(Seen) :- watched(X, Seen), keep(X).

trap_unknown_goal_needs_the_flag(Seen) :- unseen(traps_plain:probe(Seen)).
trap_unknown_goal_in_a_loop(Seen) :- unseen(true), loop_to_unknown(Seen).
trap_binding_wakes(Seen) :- stored_watch(Seen), loop_to_binding(a).
trap_built_in_wakes(Seen) :- stored_watch(Seen), loop_to_built_in(a).
trap_head_wakes(Seen) :- stored_watch(Seen), loop_to_head(a).
trap_copy_wakes(Seen) :- watched(A, _), copy_term(A, B), loop_to_same(B, a), nb_getval(trap_seen, Seen).
trap_part_wakes(Seen) :- watched(A, _), arg(1, f(A), B), loop_to_same(B, a), nb_getval(trap_seen, Seen).
trap_solution_wakes(Seen) :- watched(A, _), findall(A, true, [B]), loop_to_same(B, a), nb_getval(trap_seen, Seen).
trap_repeat_wakes(Seen) :- watched(A, Seen), p(X, X) = p(A, a).
trap_shared_variable_wakes(Seen) :- watched(A, Seen), p(X, a) = p(A, X).
trap_gated_binding_wakes(Seen) :- watched(A, Seen), A = f(_).
trap_gated_binding_gives_the_flag_back(X) :- unseen(twice(T)), same(T, _), f(_) = f(T), X = f(X).
trap_output_is_not_fresh(Seen) :- watched(A, Seen), twice(T), wrapped(T, f(A, a)).
trap_output_is_shared(cyclic) :- unseen(true), holding(X, T), boxed(T, X).
trap_binding_exposes(cyclic) :- keep(X), X = f(Y), var(Y), b_getval(trap, U), Y = g(U).
trap_callee_exposes(cyclic) :- holding(X, T), keep(X), T = h(Y), var(Y), b_getval(trap, U), Y = g(U).
trap_sharer_is_exposed(cyclic) :- holding(X, T), b_setval(trap, X), T = h(Y), var(Y), b_getval(trap, U), Y = g(U).
trap_stored_variable_is_exposed(cyclic) :- b_setval(trap, X), b_getval(trap, U), X = g(U).
trap_exposed_variable_gets_bound(cyclic) :- b_setval(trap, X), unseen(bind_stored), X = f(Y), loop_to_tie(f(Y)).
trap_exposed_variable_gets_bound_after_a_test(cyclic) :-
    b_setval(trap, X), var(X), unseen(bind_stored), X = f(Y), loop_to_tie(f(Y)).
trap_update_of_a_ground_term(cyclic) :- T =.. [f, a], twice(U), setarg(1, T, U), loop_to_tie(T).
trap_update_outlives_its_clause(cyclic) :- T =.. [f, a], updated(T).
trap_update_precedes_a_head(cyclic) :- link_an_output.
trap_stored_argument(X) :- b_getval(trap, X).
trap_hook_binds_a_stored_argument(X) :- print_message(silent, trap_binds_stored), X = p(W, f(W)).

term_expansion(table_of_facts, [trap_goal_of_a_fact_repeats(p(X, X))|Others]) :-
    findall(trap_goal_of_a_fact_repeats(N), between(1, 100, N), Others).

table_of_facts.

given(trap_stored_argument, X) :- keep(f(X)).
given(trap_hook_binds_a_stored_argument, X) :- keep(f(X)).
given(trap_goal_of_a_fact_repeats, p(X, f(X))).

trap_check_in_a_library(X) :- append([], X, f(X)).
trap_check_deeper_in_a_library(X) :- member(X, [f(X)]).

trap_gate_sees_a_repeat(T) :- twice(T), unseen(loop_to_tie(f(T))).
trap_gate_sees_a_repeat_in_a_large_term(T) :- twice(T), length(Rest, 60), unseen(loop_to_large(f(Rest, T))).
trap_gate_sees_an_attribute(Seen) :- watched(A, Seen), unseen(loop_to_same(A, a)).
trap_gate_sees_an_attribute_in_a_large_term(Seen) :-
    watched(A, Seen), length(Rest, 60), unseen(loop_to_same(f(Rest, A), f(_, a))).

same_alias_in_its_place(X) :- same(Y, a), var(X), X = Y, atom(X).

loop_to_unknown(Seen) :- spin, unseen(traps_plain:probe(Seen)).
loop_to_binding(A) :- spin, b_getval(trap, X), X = A.
loop_to_built_in(A) :- spin, b_getval(trap, X), atom_length(A, X).
loop_to_head(A) :- spin, b_getval(trap, X), same(X, A).
loop_to_tie(T) :- spin, T = f(p(W, f(W))).
loop_to_large(T) :- spin, T = f(_, p(W, f(W))).
loop_to_same(X, Y) :- spin, X = Y.
wrapped(T, f(T, _)).
boxed(T, box(T)).
updated(T) :- nb_setarg(1, T, p(X, X)), fail.
updated(T) :- loop_to_tie(T).
trap_linked_in_a_called_branch(cyclic) :- T =.. [f, a], call(( nb_linkarg(1, T, X), fail ; true )), X = g(T).
trap_linked_by_a_callee(cyclic) :- link_below.
trap_linked_after_a_choice(cyclic) :- link_later.
trap_bare_variable_stored(cyclic) :- length(L, 1), L = [X], T =.. [f, a], \+ \+ stored_bare(T, X).
same_output_after_an_update(Rest) :- counted(count(0), [a, b], Rest).
linked_below(T, X) :- link_into(T, X), fail.
linked_below(T, T).
link_into(T, X) :- nb_linkarg(1, T, g(X)).
linked_later(T, X) :- ( Round = 1 ; Round = 2, X = h(T) ), ( Round == 1 -> nb_linkarg(1, T, g(X)), fail ; true ).
stored_bare(T, X) :- nb_setarg(1, T, X), fail.
stored_bare(T, h(T)).
counted(Count) --> [_], { arg(1, Count, Old), New is Old+1, nb_setarg(1, Count, New) }.
% These have no argument that a caller could expose.
% Only a variable of the global stack can be linked for good.
to_global_stack(X) :- holder(f(X)).
holder(_).
link_below :- \+ \+ link_below(f(a), _).
link_below(T, X) :- to_global_stack(X), linked_below(T, X).
link_later :- \+ \+ link_later(f(a), _).
link_later(T, X) :- to_global_stack(X), linked_later(T, X).
link_an_output :- \+ \+ link_an_output(f(a), _).
link_an_output(T, X) :- to_global_stack(X), linked(T, X).
linked(T, X) :- nb_linkarg(1, T, g(X)), fail.
linked(T, T).
bind_stored :- b_getval(trap, f(p(X, X))).
