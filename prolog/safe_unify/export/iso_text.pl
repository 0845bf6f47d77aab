:- module(safe_unify_iso_text,
          [ is_iso_text/4,              % +Term, +Positions, +Text, +Operators
            is_iso_builtin/1            % +Name/Arity
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [maplist/3, maplist/4]).
:- use_module(library(dcg/basics), [digit//1, digits//1, xdigits//1]).
:- use_module(library(lists), [append/3, member/2]).

/** <module> What the ISO standard covers

A doubtful text must never pass: the only cost is that its clause is written anew. The property
`iso` of SWI-Prolog's built-ins is not used, since threads and phrase/2 have it too.
*/

%!  is_iso_text(+Term, +Positions, +Text, +Operators) is semidet.
%
%   Any Prolog with Operators (as for clause_text/4) reads Term from its Positions in Text.

is_iso_text(Term, Positions, Text, Operators) :-
    append(Operators, [op(1200, fx, :-), op(1200, xfx, =>), op(400, yfx, div)], All),
    iso(syntax(Text, All), 1200, Term, Positions).

iso(Syntax, _, Term, parentheses_term_position(_, _, Inner)) =>
    iso(Syntax, argument(1200), Term, Inner).
iso(_, _, Term, _-_), var(Term) =>
    true.
iso(Syntax, Place, Term, From-To) =>
    token(Syntax, From, To),
    (   Place = argument(_)
    ->  true
    ;   Syntax = syntax(_, Operators),
        \+ memberchk(op(_, _, Term), Operators)
    ).
iso(Syntax, _, _, string_position(From, To)) =>
    token(Syntax, From, To).
iso(Syntax, _, {Inner}, brace_term_position(_, _, Position)) =>
    iso(Syntax, 1200, Inner, Position).
iso(Syntax, _, List, list_position(_, _, Positions, TailPosition)) =>
    elements(Positions, Syntax, List, Tail),
    ( TailPosition == none -> true ; iso(Syntax, argument(999), Tail, TailPosition) ).
iso(Syntax, Place, Term, term_position(From, _, NameFrom, NameTo, Positions)), compound(Term) =>
    compound_name_arguments(Term, Name, Arguments),
    Syntax = syntax(Text, Operators),
    (   From == NameFrom,
        sub_string(Text, NameTo, 1, _, "(")
    ->  Arguments \== [],
        token(Syntax, NameFrom, NameTo),
        maplist(iso(Syntax, argument(999)), Arguments, Positions)
    ;   ( Name == ',' -> true ; token(Syntax, NameFrom, NameTo) ),
        operand_limits(Arguments, From, NameFrom, Types),
        once(( member(op(Priority, Type, Name), Operators), memberchk(Type-Drops, Types) )),
        ( Place = argument(Maximum) -> true ; Maximum = Place ),
        between(1, Maximum, Priority),
        % Prologs differ on whether `- 1` is a number.
        \+ ( Name == (-), Arguments = [Number], number(Number) ),
        maplist(operand(Syntax, Priority), Drops, Arguments, Positions)
    ).
iso(_, _, _, _) =>
    fail.

elements([], _, Tail, Tail).
elements([Position|Positions], Syntax, [Element|Elements], Tail) :-
    iso(Syntax, argument(999), Element, Position),
    elements(Positions, Syntax, Elements, Tail).

operand_limits([_, _], _, _, [xfx-[1, 1], xfy-[1, 0], yfx-[0, 1]]).
operand_limits([_], From, NameFrom, Types) :-
    ( From == NameFrom -> Types = [fx-[1], fy-[0]] ; Types = [xf-[1], yf-[0]] ).

operand(Syntax, Priority, Drop, Term, Position) :-
    Maximum is Priority - Drop,
    iso(Syntax, Maximum, Term, Position).

token(syntax(Text, _), From, To) :-
    Length is To - From,
    sub_string(Text, From, Length, _, Token),
    string_codes(Token, Codes),
    phrase(token, Codes),
    !.

token --> [Quote], { memberchk(Quote, `'"`) }, !, quoted(Quote).
token --> ( "-" ; [] ), number_token.
token --> [First], { \+ code_type(First, digit), First \== 0'` }, plain(First).

plain(Code) --> { Code < 128 }, ( [Next] -> plain(Next) ; [] ).

number_token --> "0'", !, ( "''" ; quoted_code(0'\') ).
number_token --> "0", [Base], { memberchk(Base, `box`) }, xdigits([_|_]).
number_token --> digit(_), digits(_), ( ".", digit(_), digits(_), exponent ; [] ).

exponent --> ( "e" ; "E" ), ( "+" ; "-" ; [] ), digit(_), digits(_).
exponent --> [].

quoted(Quote) -->
    (   [Quote, Quote]
    ->  quoted(Quote)
    ;   [Quote]
    ->  []
    ;   quoted_code(Quote)
    ->  quoted(Quote)
    ).

quoted_code(_) --> "\\", !, escape.
quoted_code(Quote) --> [Code], { Code >= 32, Code \== Quote }.

escape --> [Code], { memberchk(Code, `abfnrtv\\'"\`\n`) }.
escape --> "x", xdigits([_|_]), "\\".
escape --> digit(_), digits(_), "\\".

%!  is_iso_builtin(+Indicator) is semidet.
%
%   Indicator is a built-in or a directive of ISO/IEC 13211-1 with its corrigenda.

is_iso_builtin(call/_) :- !.
is_iso_builtin(Name/Arity) :-
    iso_builtins(Arity, Names),
    memberchk(Name, Names),
    !.

iso_builtins(0, [!, true, fail, false, halt, nl, repeat, flush_output, at_end_of_stream]).
iso_builtins(1, [ \+, once, throw, halt, var, nonvar, atom, number, integer, float, atomic,
                  compound, callable, ground, acyclic_term,
                  asserta, assertz, retract, retractall, abolish,
                  current_predicate, current_input, current_output, set_input, set_output, close,
                  flush_output, at_end_of_stream, get_char, peek_char, put_char, nl, get_code,
                  peek_code, put_code, get_byte, peek_byte, put_byte, read, write, writeq,
                  write_canonical, dynamic, discontiguous, multifile, initialization
                ]).
iso_builtins(2, [ =, \=, ==, \==, @<, @=<, @>, @>=, =.., is, =:=, =\=, <, =<, >, >=,
                  unify_with_occurs_check, subsumes_term, copy_term, term_variables, sort, keysort,
                  clause, close, stream_property, set_stream_position, get_char, peek_char,
                  put_char, get_code, peek_code, put_code, get_byte, peek_byte, put_byte, read,
                  read_term, write, writeq, write_canonical, write_term, char_conversion,
                  current_char_conversion, atom_length, atom_chars, atom_codes, char_code,
                  number_chars, number_codes, set_prolog_flag, current_prolog_flag
                ]).
iso_builtins(3, [ catch, functor, arg, compare, findall, bagof, setof, open, read_term, write_term,
                  op, current_op, atom_concat
                ]).
iso_builtins(4, [open]).
iso_builtins(5, [sub_atom]).
