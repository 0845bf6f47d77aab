% Predicates that generated programs call. A program gets a copy of those that it names.

:- dynamic fact/2.
:- dynamic item/2.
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

% Facts without a repeated variable, until a query adds others.
item(a, _).
item(g(_), f(_, _)).

% With the same variable second and last, this has only a cyclic solution.
apart(_, X, _, g(X)).

box(g(a)).

boxed_dict(Dict) :- dict_create(Dict, t, [a-a]).

% For goals that are built at run time: they keep a term, and bind it later.
keep(Term) :- b_setval(fuzz_shared, Term).

stir(Term) :- b_getval(fuzz_shared, Kept), ignore(( leaf(Kept, Leaf), leaf(Term, Leaf) )).

tie(_) :- b_getval(fuzz_shared, Kept), ignore(( term_variables(Kept, [X, Y|_]), X = g(Y) )).

% The module `this_module` stands for the one that holds these clauses.
watch(Variable, Term) :- ( var(Variable) -> put_attr(Variable, this_module, bound_to(Term)) ; true ).

lazy(Items, List) :- put_attr(List, this_module, lazy(Items)).

attr_unify_hook(bound_to(Term), Value) :- ( var(Value) -> true ; Term = g(Value) ).
attr_unify_hook(lazy([]), Value) :- Value = [].
attr_unify_hook(lazy([Item|Items]), Value) :- lazy(Items, Tail), Value = [Item|Tail].

items([]) --> [].
items([X|Xs]) --> [X], items(Xs).

twins(0) --> [].
twins(s(N)) --> [X], twins(N), [X].

nested(0, X) --> [X].
nested(s(N), f(X, Y)) --> nested(N, X), ( [Y] ; { Y = X } ).

chain([], Term, Term).
chain([X|Xs], Term0, Term) :- chain(Xs, f(X, Term0), Term).

bind_each([], _).
bind_each([X|Xs], Term) :- ignore(X = g(Term)), bind_each(Xs, Term).
