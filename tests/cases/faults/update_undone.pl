% The only update in place is undone by backtracking, and the analysis does not follow its call.
:- use_module(library(safe_unify)).

holds(made_goal) :- made_goal.
holds(woken_goal) :- freeze(V, poke(V)), \+ wakes(V).
holds(woken_before_a_binding) :- woken_before_a_binding.
holds(tested_unbound) :- freeze(V, poke(V)), \+ tested_unbound(V).
holds(dead_clause) :- freeze(V, poke(V)), \+ dead_clause(V).
holds(dead_branch) :- freeze(V, poke(V)), \+ dead_branch(V).
holds(changed_closure) :- freeze(V, poke(V)), \+ changed_closure(V).
holds(fetched_variable) :- freeze(V, poke(V)), b_setval(kept, V), \+ fetched_variable.

:- sound_unification.

poke(T) :- setarg(1, T, g(Y, f(Y))).
ground_term(T) :- atom_codes(a, Codes), T =.. [s, Codes].
same_halves([], _).
same_halves([_|L], T) :- T = s(g(X, X)), same_halves(L, T).

made_goal :- ground_term(T), atom_concat(po, ke, Name), call(Name, T), \+ same_halves([1], T).
wakes(V) :- ground_term(T), V = T, same_halves([1], T).
woken_before_a_binding :- freeze(V, poke(V)), numlist(1, 3000, Large), \+ binds(V, p(Large, s(g(X, X)))).
binds(V, Other) :- ground_term(T), V = T, p(_, T) = Other.

tested_unbound(V) :-
    ground_term(T), numlist(1, 3000, Large), V = T, T = s(g(P, _)), ( A = P ; true ), var(A), !, A = k(Large, T).
tie_if_unbound(P, X, f(X)) :- var(P).
tie_if_unbound(_, _, _).
dead_clause(V) :-
    ground_term(T), numlist(1, 3000, Large), V = T, T = s(g(P, _)), tie_if_unbound(P, X, Y), !, X = k(Large, Y).
dead_branch(V) :-
    numlist(1, 3000, Large), T = s(a), V = T, ( T-Y = s(g(_, _))-f(X) ; true ), !, X = k(Large, Y).
a(Large, k(Large)).
g(_, _, _, _) :- fail.
changed_closure(V) :- numlist(1, 3000, Large), T = s(a), V = T, T = s(Closure), call(Closure, Large, _).
fetched_variable :-
    numlist(1, 3000, Large), b_getval(kept, V), T = s(a), V = T, ( T-Y = s(g(_, _))-f(X) ; true ), !, X = k(Large, Y).
