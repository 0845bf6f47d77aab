% An argument has two names, and the term that holds it is changed in place.
:- use_module(library(safe_unify)).

as_flag(undone, R) :- walk([a, b], undone, R).
as_flag(lasting, R) :- walk([a, b], lasting, R).

:- sound_unification.

walk([], Kind, R) :- changed(Kind, R).
walk([_|Xs], Kind, R) :- copy(Xs, Ys), walk(Ys, Kind, R).

changed(undone, R) :- Term = s(Old), fill(Term), Alias = Old, setarg(1, Term, new), R = Old-Alias.
changed(lasting, R) :- Term = s(Old), fill(Term), Alias = Old, nb_setarg(1, Term, new), R = Old-Alias.

fill(s(old)).

copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
