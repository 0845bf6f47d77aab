% Type inference for the simply typed lambda calculus.
%
% Self-application has no type, as it would need A = (A -> B). Without the two
% directives below, Prolog solves that equation with a cyclic term and accepts it.

:- use_module(library(safe_unify)).
:- sound_unification.

% type_of(+Environment, +Expression, ?Type)
type_of(Environment, var(Name), Type) :-
    declared(Name, Environment, Type).
type_of(Environment, lambda(Name, Body), (Argument -> Result)) :-
    type_of([Name-Argument|Environment], Body, Result).
type_of(Environment, apply(Function, Operand), Result) :-
    type_of(Environment, Function, (Argument -> Result)),
    type_of(Environment, Operand, Argument).

declared(Name, [Name-Type|_], Type).
declared(Name, [Other-_|Environment], Type) :-
    Name \== Other,
    declared(Name, Environment, Type).

expression(identity, lambda(x, var(x))).
expression(twice, lambda(f, lambda(x, apply(var(f), apply(var(f), var(x)))))).
expression(self_application, lambda(x, apply(var(x), var(x)))).

main :-
    expression(Name, Expression),
    (   type_of([], Expression, _)
    ->  Verdict = 'well typed'
    ;   Verdict = 'type error'
    ),
    write(Name), write(': '), write(Verdict), nl,
    fail.
main.
