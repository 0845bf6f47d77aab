% An argument has two names, and a woken goal changes the term that holds it.
:- use_module(library(safe_unify)).

as_flag(woken, Names) :- freeze(Signal, replace(Term, new(_))), walk([a, b], Term, Signal, Names).

:- sound_unification.

walk([], Given, Signal, Names) :- Term = s(Old), fill(Term), Given = Term, Alias = Old, Signal = go, Names = Old-Alias.
walk([_|Xs], Given, Signal, Names) :- copy(Xs, Ys), walk(Ys, Given, Signal, Names).

replace(Term, New) :- setarg(1, Term, New).
fill(s(old)).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
