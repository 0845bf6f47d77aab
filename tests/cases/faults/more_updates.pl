% A goal that the analysis cannot follow changes a ground term in place.
:- use_module(library(safe_unify)).

holds(cleanup_handler) :- cleanup_handler.
holds(woken_goal) :- woken_goal.
holds(library) :- in_library.
holds(made_goal) :- made_goal.
holds(global_variable) :- global_variable.

:- sound_unification.

poke(T) :- nb_setarg(1, T, g(Y, f(Y))).
poke_global :- b_getval(kept, T), poke(T).
ground_term(T) :- atom_codes(a, Codes), T =.. [s, Codes].
same_halves([], _).
same_halves([_|L], T) :- T = s(g(X, X)), same_halves(L, T).

cleanup_handler :- ground_term(T), call_cleanup(true, poke(T)), \+ same_halves([1], T).
woken_goal :- ground_term(T), freeze(V, poke(T)), V = 1, \+ same_halves([1], T).
in_library :- ground_term(T), aggregate_all(max(1, 2), poke(T), _), \+ same_halves([1], T).
made_goal :- ground_term(T), atom_concat(po, ke, Name), call(Name, T), \+ same_halves([1], T).
global_variable :-
    ground_term(T), b_setval(kept, T), atom_concat(poke, '_global', Goal), call(Goal), \+ same_halves([1], T).
