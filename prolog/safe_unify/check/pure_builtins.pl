:- module(safe_unify_pure_builtins,
          [ pure_builtin/1,             % +Goal
            call_pure/1,                % +Goal
            only_writes/1,              % +Goal
            arithmetic_operands/2       % +Goal, -Expressions
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [maplist/2]).
:- use_module(library(terms), [term_size/2]).
:- use_module('../host/list_internals', [internal_result/2]).

/** <module> The built-ins that the witness search may run

None may have a side effect or, on arguments within the limits here, take long over a solution.
*/

%!  pure_builtin(+Goal) is semidet.

pure_builtin(Goal) :-
    functor(Goal, Name, Arity, _),
    (   pure(Arity, Names),
        memberchk(Name, Names)
    ;   internal_result(Name/Arity, _)
    ),
    !.

pure(0, [true, fail, false]).
pure(1, [ var, nonvar, atom, atomic, number, integer, float, compound, callable, is_list, string,
          ground, acyclic_term
        ]).
pure(2, [ =, ==, \==, @<, @=<, @>, @>=, =@=, \=@=, is, <, =<, >, >=, =:=, =\=, =.., succ, length,
          unify_with_occurs_check, subsumes_term, copy_term, term_variables, sort, msort, keysort,
          memberchk, atom_length, atom_codes, atom_chars, char_code, number_codes, atom_number,
          atom_string, string_codes, string_chars, char_type, code_type
        ]).
pure(3, [ arg, functor, compare, plus, between, atom_concat, compound_name_arity,
          compound_name_arguments
        ]).
pure(4, [sort]).

%!  call_pure(+Goal) is nondet.
%
%   Calls Goal, a pure_builtin/1.
%
%   @throws abandon if Goal raises an error, or works on anything large.

call_pure(Goal) :-
    (   affordable(Goal)
    ->  catch(system:Goal, error(_, _), throw(abandon)),
        (   small(Goal)
        ->  true
        ;   throw(abandon)
        )
    ;   throw(abandon)
    ).

affordable(length(_, Length)) => \+ large_count(Length).
affordable(functor(_, _, Arity)) => \+ large_count(Arity).
affordable(compound_name_arity(_, _, Arity)) => \+ large_count(Arity).
affordable(Goal), arithmetic_operands(Goal, Expressions) =>
    maplist(cheap_expression(6), Expressions).
affordable(_) => true.

large_count(Count) :-
    integer(Count),
    Count > 1000.

small(atom_concat(_, _, Whole)) => atom_length(Whole, Length), \+ large_count(Length).
small(Goal) => term_size(Goal, Cells), Cells =< 4000.

cheap_expression(Depth, Expression) :-
    (   number(Expression)
    ->  ( float(Expression) -> true ; integer(Expression), abs(Expression) < 1<<64 )
    ;   Depth > 0,
        compound(Expression),
        compound_name_arguments(Expression, Name, Operands),
        memberchk(Name, [+, -, *, /, //, mod, rem, div, min, max, abs, sign, /\, \/, xor]),
        Below is Depth - 1,
        maplist(cheap_expression(Below), Operands)
    ).

%!  arithmetic_operands(+Goal, -Expressions:list) is semidet.
%
%   Goal evaluates Expressions.

arithmetic_operands(Goal, Expressions) :-
    compound(Goal),
    compound_name_arguments(Goal, Name, [Left, Right]),
    (   Name == (is)
    ->  Expressions = [Right]
    ;   memberchk(Name, [<, =<, >, >=, =:=, =\=]),
        Expressions = [Left, Right]
    ).

%!  only_writes(+Goal) is semidet.
%
%   Goal writes to the current output and binds nothing, so a run can leave it out.

only_writes(nl).
only_writes(write(_)).
only_writes(writeq(_)).
only_writes(writeln(_)).
only_writes(write_canonical(_)).
only_writes(format(Format)) :- plain_format(Format, []).
only_writes(format(Format, Arguments)) :- plain_format(Format, Arguments).

% Other directives call code, or raise errors on some arguments.
plain_format(Format, Arguments) :-
    ( atom(Format) ; string(Format) ),
    is_list(Arguments),
    atom_chars(Format, Chars),
    plain_directives(Chars, Arguments),
    !.

plain_directives([], []).
plain_directives([~, n|Chars], Arguments) :- plain_directives(Chars, Arguments).
plain_directives([~, Directive|Chars], [_|Arguments]) :-
    memberchk(Directive, [w, q, k]),
    plain_directives(Chars, Arguments).
plain_directives([Char|Chars], Arguments) :-
    Char \== (~),
    plain_directives(Chars, Arguments).
