% An optimised CHR program whose rules are woken by a caller that is not sound.
:- use_module(library(safe_unify)).

holds(woken_outside) :- \+ ( post(E, F), E = F ).
holds(called_outside) :- \+ ( type(x, T), type(x, list(T)) ), \+ \+ ( type(x, U), type(x, int), U == int ).

:- sound_unification.

:- use_module(library(chr)).
:- chr_option(optimize, full).
:- chr_constraint type/2.
type(E, S) \ type(E, T) <=> S = T.
post(E, F) :- type(E, T), type(F, list(T)).
