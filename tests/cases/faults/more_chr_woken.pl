% An optimised CHR program whose rules are woken by a caller that is not sound.
:- use_module(library(safe_unify)).

holds(woken_outside) :- \+ ( post(E, F), E = F ).
holds(hashed_store) :-
    \+ \+ ( edge(1, 2), edge(2, 3), edge(3, 1), aggregate_all(count, find_chr_constraint(path(_, _)), 9) ).
holds(long_store) :-
    \+ \+ ( numlist(2, 30, Ns), reverse(Ns, Down), maplist(prime, Down),
            aggregate_all(count, find_chr_constraint(prime(_)), 10) ).
holds(called_outside) :- \+ ( type(x, T), type(x, list(T)) ), \+ \+ ( type(x, U), type(x, int), U == int ).

:- sound_unification.

:- use_module(library(chr)).
:- chr_option(optimize, full).
:- chr_constraint type/2, edge(+int, +int), path(+int, +int), prime(+).
type(E, S) \ type(E, T) <=> S = T.
path(X, Y) \ path(X, Y) <=> true.
edge(X, Y) ==> path(X, Y).
edge(X, Y), path(Y, Z) ==> path(X, Z).
prime(I) \ prime(J) <=> J mod I =:= 0 | true.
post(E, F) :- type(E, T), type(F, list(T)).
