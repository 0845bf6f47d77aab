% An interpreter for a tiny Lisp that also runs backwards, to find programs from their values.
:- use_module(library(lists)).
:- use_module(library(dif)).
:- use_module(library(aggregate)).

top :-
    aggregate_all(count, within(8, Program, Program), SelfEvaluating),
    aggregate_all(count, within(8, _, [a, b]), Synthesised),
    quine(Quine),
    once(within(12, Quine, Value)),
    Value == Quine,
    SelfEvaluating < Synthesised.

quine([Half, [quote, Half]]) :-
    Half = [lambda, symbol(x), [list, symbol(x), [list, [quote, quote], symbol(x)]]].

within(Steps, Expression, Value) :-
    length(Fuel, Steps),
    eval(Expression, [], data(Value), Fuel, _).

% A value is data(Datum) or closure(Parameter, Body, Environment). Each step burns one cell of fuel.
eval([quote, Datum], _, Value, [_|Fuel], Fuel) :-
    same_value(data(Datum), Value).
eval(symbol(Name), Env, Value, [_|Fuel], Fuel) :-
    lookup(Name, Env, Value).
eval([lambda, symbol(Name), Body], Env, Value, [_|Fuel], Fuel) :-
    same_value(closure(Name, Body, Env), Value).
eval([list|Expressions], Env, data(Values), [_|Fuel0], Fuel) :-
    eval_all(Expressions, Env, Values, Fuel0, Fuel).
eval([Operator, Operand], Env, Value, [_|Fuel0], Fuel) :-
    dif(Operator, quote),
    dif(Operator, list),
    eval(Operator, Env, closure(Name, Body, Captured), Fuel0, Fuel1),
    eval(Operand, Env, Argument, Fuel1, Fuel2),
    eval(Body, [Name-Argument|Captured], Value, Fuel2, Fuel).

eval_all([], _, [], Fuel, Fuel).
eval_all([Expression|Expressions], Env, [Value|Values], Fuel0, Fuel) :-
    eval(Expression, Env, data(Value), Fuel0, Fuel1),
    eval_all(Expressions, Env, Values, Fuel1, Fuel).

lookup(Name, [Name-Stored|_], Value) :-
    same_value(Stored, Value).
lookup(Name, [Other-_|Env], Value) :-
    dif(Name, Other),
    lookup(Name, Env, Value).

same_value(Value, Value).
