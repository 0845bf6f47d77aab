% Built-ins that build cyclic terms although the flag is on.
:- use_module(library(safe_unify)).
:- sound_unification.

:- use_module(library(tables)).
:- dynamic boxed/2.
:- table variant/2, general/2 as subsumptive.
boxed(Y, f(Y)).
variant(Y, f(Y)).
general(Y, f(Y)).
watched(X) :- freeze(X, throw(woken)).
holds(trie_gen) :- trie_new(T), trie_insert(T, p(Y, f(Y))), trie_gen(T, p(a, _)), \+ trie_gen(T, p(X, X)).
holds(trie_term) :- trie_new(T), trie_insert(T, p(Y, f(Y)), 1, Node), trie_term(Node, p(a, _)), \+ trie_term(Node, p(X, X)).
holds(built_at_run_time) :- trie_new(T), trie_insert(T, p(Y, f(Y)), 1), Goal =.. [trie_gen, T, p(X, X), _], \+ Goal.
holds(clause_by_reference) :- clause(boxed(_, _), _, Ref), \+ clause(boxed(X, X), _, Ref), \+ clause(boxed(Z, Z), _, _).
holds(clause) :- clause(boxed(a, _), _), \+ clause(boxed(X, X), _).
holds(clause_wakes_nothing) :- \+ ( watched(X), clause(boxed(X, X), _) ).
holds(clause_by_reference_wakes_nothing) :- \+ ( watched(X), clause(boxed(X, X), _, _) ).
holds(trie_wakes_nothing) :- trie_new(T), trie_insert(T, p(Y, f(Y))), \+ ( watched(X), trie_gen(T, p(X, X)) ).
holds(subsumptive_table) :- once(general(_, _)), \+ general(X, X).
holds(get_residual) :- once(variant(_, _)), get_residual(variant(a, Y), []), Y == f(a), \+ get_residual(variant(X, X), _).
holds(get_returns) :-
    once(variant(_, _)), get_call(variant(_, _), Trie, Return),
    \+ \+ get_returns(Trie, Return), Return =.. [_, X, X], \+ get_returns(Trie, Return), \+ get_returns(Trie, Return, _).
holds(get_returns_and_kin) :-
    once(variant(_, _)), get_call(variant(_, _), Trie, Return), Return =.. [_, X, X],
    \+ get_returns_and_tvs(Trie, Return, _), \+ get_returns_and_dls(Trie, Return, _),
    \+ get_returns_for_call(variant(_, _), variant(Z, Z)).
holds(tabled_call) :- forall(variant(Y, Y), fail), forall(variant(_, _), true), forall(get_calls(variant(X, f(X)), _, _), acyclic_term(X)).
