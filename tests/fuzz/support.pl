% Predicates that generated programs call. A program gets a copy of those that it names.

:- dynamic fact/2.
:- dynamic stored_rule/2.
:- table turned/2.
:- meta_predicate twice(2, ?, ?).
:- meta_predicate run(0).

same(X, X).

wrap(X, g(X)).

double(X, f(X, X)).

either(X, _, X).
either(_, Y, Y).

perhaps_same(_, _).
perhaps_same(X, X).

hidden(X, X).
hidden(_, none).

perhaps_ground(a).
perhaps_ground(_).

join([], Ys, Ys).
join([X|Xs], Ys, [X|Zs]) :- join(Xs, Ys, Zs).

% These two reach any depth, so they expose a wrong claim about a term of any shape.
leaf(Term, Leaf) :- var(Term), !, Leaf = Term.
leaf(Term, Leaf) :- compound(Term), arg(_, Term, Argument), leaf(Argument, Leaf).

siblings(Term, Left, Right) :- nonvar(Term), ( Term = f(Left, Right) ; Term = [Left|Right] ).
siblings(Term, Left, Right) :- compound(Term), arg(_, Term, Argument), siblings(Argument, Left, Right).

twice(Closure, X, Z) :- call(Closure, X, Y), call(Closure, Y, Z).

run(Goal) :- call(Goal).

overwrite(Box, Value) :- setarg(1, Box, Value).

turned(X, X).
turned(X, f(B, A)) :- turned(X, Y), Y = f(A, B).

fact(X, X).
fact(X, f(X, _)).
fact(_, a).

stored_rule(X, Y) :- X = g(Y).
stored_rule(X, Y) :- Y = X.
