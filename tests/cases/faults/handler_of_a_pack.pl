% A handler is private to a module of the program that has the class `system`.
:- module(pack, [main/0]).
:- set_module(class(system)).
:- use_module(library(safe_unify)).
:- use_module(library(error)).

:- dynamic error:has_type/2.

main :- \+ walk([a, b]), get_flag(verdict, refused).

:- sound_unification.

walk([]) :- ( call_cleanup(true, undo(add_hook)), fail ; is_of_type(positive_integer, a) ).
walk([_|Xs]) :- copy(Xs, Ys), walk(Ys).

add_hook :- assertz(( error:has_type(positive_integer, _) :- ( X = f(X) -> true ; set_flag(verdict, refused) ), fail )).

copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
