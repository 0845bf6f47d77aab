% recorded/2 gives back attributed variables, whose goals must wake in code that has checks.
:- use_module(library(safe_unify)).

main :- save, \+ restore(_).

:- sound_unification.

save :- freeze(Go, T = box(U)), T = U, recordz(saved, Go-T).
restore(T) :- recorded(saved, Go-T), Go = now.
