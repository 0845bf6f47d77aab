% The program defines a handler in the module of a library.
:- use_module(library(safe_unify)).
:- use_module(library(error)).

:- dynamic error:has_type/2.

main :- \+ walk([a, b]), get_flag(verdict, refused).

:- sound_unification.

walk([]) :- ( call_cleanup(true, undo(error:add_hook)), fail ; is_of_type(positive_integer, a) ).
walk([_|Xs]) :- copy(Xs, Ys), walk(Ys).

error:add_hook :-
    assertz(( error:has_type(positive_integer, _) :- ( X = f(X) -> true ; set_flag(verdict, refused) ), fail )).

copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
