% A gate throws an exception anew, which a hook must not see.
:- use_module(library(safe_unify)).

holds(once) :- catch(walk([a, b]), own(Seen), true), Seen == seen(0).

:- sound_unification.

:- if(( current_prolog_flag(version, Version), Version < 90108 )).
:- dynamic user:prolog_exception_hook/4.
user:prolog_exception_hook(own(X), own(seen(X)), _, _).
:- else.
:- multifile prolog:prolog_exception_hook/5.
:- dynamic prolog:prolog_exception_hook/5.
prolog:prolog_exception_hook(own(X), own(seen(X)), _, _, _).
:- endif.

walk([]) :- throw(own(0)).
walk([_|Xs]) :- copy(Xs, Ys), walk(Ys).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
same(X, X).
