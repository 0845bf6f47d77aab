% Enumerates the closed, simply typed lambda terms of a size, together with their types.
:- use_module(library(lists)).
:- use_module(library(aggregate)).

top :-
    aggregate_all(count, closed_term(7, _, _), Count),
    findall(Term, closed_term(7, Term, ((a -> a) -> a -> a)), Numerals),
    length(Numerals, NumeralCount),
    NumeralCount < Count.

closed_term(Size, Term, Type) :-
    term(Term, Type, [], Size, 0).

% Variables are de Bruijn indices. Each abstraction and application costs one unit.
term(index(Index), Type, Context, Size, Size) :-
    assumption(Context, 0, Index, Type).
term(lambda(Body), (Argument -> Result), Context, Size0, Size) :-
    spend(Size0, Size1),
    term(Body, Result, [Argument|Context], Size1, Size).
term(apply(Function, Operand), Result, Context, Size0, Size) :-
    spend(Size0, Size1),
    term(Function, (Argument -> Result), Context, Size1, Size2),
    term(Operand, Argument, Context, Size2, Size).

assumption([Type|_], Index, Index, Type).
assumption([_|Context], Index0, Index, Type) :-
    Index1 is Index0 + 1,
    assumption(Context, Index1, Index, Type).

spend(Size0, Size) :-
    Size0 > 0,
    Size is Size0 - 1.
