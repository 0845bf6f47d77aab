% The only update in place is undone by backtracking, and the analysis does not follow its call.
:- use_module(library(safe_unify)).

holds(made_goal) :- made_goal.
holds(woken_goal) :- freeze(V, poke(V)), \+ wakes(V).
holds(woken_before_a_binding) :- woken_before_a_binding.

:- sound_unification.

poke(T) :- setarg(1, T, g(Y, f(Y))).
ground_term(T) :- atom_codes(a, Codes), T =.. [s, Codes].
same_halves([], _).
same_halves([_|L], T) :- T = s(g(X, X)), same_halves(L, T).

made_goal :- ground_term(T), atom_concat(po, ke, Name), call(Name, T), \+ same_halves([1], T).
wakes(V) :- ground_term(T), V = T, same_halves([1], T).
woken_before_a_binding :- freeze(V, poke(V)), numlist(1, 3000, Large), \+ binds(V, p(Large, s(g(X, X)))).
binds(V, Other) :- ground_term(T), V = T, p(_, T) = Other.
