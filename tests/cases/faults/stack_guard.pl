% The exception hook of library(prolog_stack) calls a hook of the program.
:- use_module(library(safe_unify)).
:- use_module(library(prolog_stack)).

holds(checked) :- set_flag(verdict, none), walk([a, b]), get_flag(verdict, refused).

:- sound_unification.

:- multifile prolog_stack:stack_guard/1.
prolog_stack:stack_guard(_) :-
    ( same(X, f(X)) -> set_flag(verdict, cyclic) ; set_flag(verdict, refused) ), fail.

walk([]) :- catch(atom_length(_, _), _, true).
walk([_|Xs]) :- copy(Xs, Ys), walk(Ys).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).
