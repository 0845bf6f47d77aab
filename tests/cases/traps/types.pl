% Each trap turns on one condition of src/domain/types.rs or src/plan/typed. Its program would
% get a proof if that were dropped. The loops make it worth a plan.

:- dynamic stored/1.

same(X, X).
spin(0).
spin(s(N)) :- same(_, _), spin(N).
spin :- spin(s(s(s(0)))).
tie(p(X, f(X))).
knot(X) :- X = f(X).
twice(p(X, X)).
apply_to(G, X) :- call(G, X).
either(G, G, X) :- call(G, X).
harmless(_).
keyed([], _).
keyed([K-_|Pairs], K) :- keyed(Pairs, K).

trap_recursive_type(X) :- spin, same(X, f(X)).
trap_type_above_a_recursive_one(T) :- spin, twice(T), tie(T).
trap_merged_types_merge_their_parts(T) :- spin, T = g(X), U = g(f(X)), same(T, U).
trap_equation_joins_types(X) :- spin, Y = f(X), X = Y.
trap_functor_hides_arguments(T) :- spin, functor(T, p, 2), twice(T), tie(T).
trap_items_of_a_list(L) :- spin, length(L, 2), L = [X, f(X)], L = [Y, Y].
trap_shared_copy(X) :-
    spin, same(_, a), same(_, a), same(_, a), same(_, a), same(_, a), same(X, f(X)).
trap_negated_goal(X) :- spin, \+ same(X, f(X)).
trap_trial_unification(X) :- spin, X \= f(X).
trap_closure(X) :- spin, apply_to(harmless, _), apply_to(knot, X).
trap_closure_with_arguments(X) :- spin, maplist(same(X), [f(X)]).
trap_closure_in_a_repeated_variable(X) :- spin, either(same(X), same(f(X)), _).
trap_frozen_goal(X) :- spin, freeze(Y, knot(X)), Y = go.
trap_goal_of_when(X) :- spin, when(( nonvar(Y) ; ground(X) ), knot(X)), Y = go.
trap_copy(X) :- spin, twice(T), copy_term(T, U), U = p(X, f(X)).
trap_solutions(X) :- spin, findall(T, twice(T), [U]), U = p(X, f(X)).
trap_member(X) :- spin, twice(T), memberchk(U, [T]), U = p(X, f(X)).
trap_sorted(X) :- spin, twice(T), msort([T], [U]), U = p(X, f(X)).
trap_argument(X) :- spin, twice(T), arg(1, g(T), U), U = p(X, f(X)).
trap_parts(X) :- spin, twice(T), T =.. [_, X, Y], X = f(Y).
trap_ball(X) :- spin, twice(T), catch(throw(T), U, true), U = p(X, f(X)).
trap_stored(X) :-
    spin, retractall(stored(_)), twice(T), assertz(stored(T)), stored(U), U = p(X, f(X)).
trap_bounded_in_one_copy(X) :- spin, ( T = f(X) ; T = a ), same(X, T).
trap_bounded_in_one_copy(_) :- same(_, a), fail.
trap_nonterminal(X) :- spin, phrase(same, [X], [f(X)]).
% Well-moded, but the goal that would make X ground runs late.
trap_order_of_goals(X) :- spin, freeze(_, X = a), same(X, f(X)).

same_keys_of_a_bounded_type(K) :- spin, keyed([A-_, B-_, A-_], K), B = k(A0), A = k(A0).
