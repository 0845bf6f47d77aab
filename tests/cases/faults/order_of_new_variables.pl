% Variables are compared by their age, which a rewritten clause must keep.
:- use_module(library(safe_unify)).

as_flag(aliases, Order) :- walk([a, b], aliases, Order).
as_flag(lambda, Order) :- walk([a, b], lambda, Order).

:- sound_unification.

walk([], Kind, Order) :- order(Kind, Order).
walk([_|Xs], Kind, Order) :- copy(Xs, Ys), walk(Ys, Kind, Order).

order(aliases, Order) :- keep(_), Old = Alias, keep(f(Young)), keep(g(Alias)), compare(Order, Old, Young).
order(lambda, Order) :- Lambda = ([f(P), O]>>ordered(P, g(_), O)), call(Lambda, Term, Order), keep(Term).

ordered(Parameter, g(Local), Order) :- compare(Order, Parameter, Local).
keep(_).

% A loop that fast code is made for.
copy([], []).
copy([X|Xs], [X|Ys]) :- copy(Xs, Ys).
