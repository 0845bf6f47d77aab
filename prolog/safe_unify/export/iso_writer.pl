:- module(safe_unify_iso_writer,
          [ standard_operators/1,       % -Operators
            clause_text/4               % +Clause, +VariableNames, +Syntax, -Text
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [foldl/4, maplist/2]).
:- use_module(library(dcg/basics), [atom//1, string//1]).
:- use_module(library(dcg/high_order), [sequence//2, sequence//3]).
:- use_module(library(lists), [member/2]).

/** <module> Write clauses that every Prolog reads alike

portray_clause/1 writes for SWI-Prolog: its own operators and escapes, unquoted letters beyond
ASCII, and bare operators as operands. Here nothing may be relied on that the standard leaves open.
*/

%!  standard_operators(-Operators:list) is det.
%
%   Operators are `op(Priority, Type, Name)`. All but `*->` and `:` are in the standard.

standard_operators(Operators) :-
    findall(op(Priority, Type, Name),
            ( standard(Priority, Type, Names), member(Name, Names) ),
            Operators).

standard(1200, xfx, [:-, -->]).
standard(1100, xfy, [;]).
standard(1050, xfy, [->, *->]).
standard(1000, xfy, [',']).
standard(900, fy, [\+]).
standard(700, xfx, [=, \=, ==, \==, @<, @>, @=<, @>=, =.., is, =:=, =\=, <, >, =<, >=]).
standard(600, xfy, [:]).
standard(500, yfx, [+, -, /\, \/]).
standard(400, yfx, [*, /, //, rem, mod, <<, >>]).
standard(200, xfx, [**]).
standard(200, xfy, [^]).
standard(200, fy, [-, \]).

%!  clause_text(+Clause, +VariableNames:list, +Syntax, -Text:string) is det.
%
%   Text is Clause, or a directive, laid out and ended by a full stop. VariableNames has
%   `Name = Variable` for names to use where possible, and may have `others(Stem)`. Syntax is
%   `syntax(Operators, Alphabet)`: Operators has the latest declaration first, and Alphabet is
%   `ascii` to escape all other characters, or `unicode`.

clause_text(Clause, Names, Syntax, Text) :-
    findall(Codes,
            ( name_variables(Clause, Names),
              once(phrase(clause(Clause, Syntax), Codes))
            ),
            [Written]),
    string_codes(Text, Written).

name_variables(Clause, Names) :-
    term_singletons(Clause, Singletons),
    maplist(set_name('_'), Singletons),
    foldl(use_name, Names, [], Taken),
    ( memberchk(others(Stem), Names) -> true ; Stem = letters ),
    term_variables(Clause, Variables),
    foldl(invent_name(Stem), Variables, 0-Taken, _).

set_name(Name, Variable) :-
    put_attr(Variable, safe_unify_iso_writer, Name).

named(Variable) :-
    get_attr(Variable, safe_unify_iso_writer, _).

use_name(Hint, Taken0, Taken) :-
    (   Hint = (Name = Variable),
        var(Variable),
        \+ named(Variable),
        \+ sub_atom(Name, 0, _, _, '_')
    ->  (   memberchk(Name, Taken0)
        ->  invent_name(Name, Variable, 1-Taken0, _-Taken)
        ;   set_name(Name, Variable),
            Taken = [Name|Taken0]
        )
    ;   Taken = Taken0
    ).

invent_name(Stem, Variable, From-Taken0, Next-Taken) :-
    (   named(Variable)
    ->  Next-Taken = From-Taken0
    ;   between(From, inf, Number),
        numbered_name(Stem, Number, Name),
        \+ memberchk(Name, Taken0)
    ->  set_name(Name, Variable),
        Next is Number + 1,
        Taken = [Name|Taken0]
    ).

numbered_name(letters, Number, Name) :-
    !,
    format(atom(Name), '~W', ['$VAR'(Number), [numbervars(true)]]).
numbered_name(Stem, Number, Name) :-
    atom_concat(Stem, Number, Name).

clause((:- Goal), Syntax) -->
    ":- ", goals(Goal, 3, Syntax), ".".
clause((Head :- Body), Syntax) -->
    term(Head, 999, Syntax),
    (   { Body == true }
    ->  []
    ;   " :-", new_line(4), goals(Body, 4, Syntax)
    ),
    ".".
clause((Head => Body), Syntax) -->
    term(Head, 999, Syntax), " =>", new_line(4), goals(Body, 4, Syntax), ".".
clause(?=>(Head, (Guard, !, Body)), Syntax) -->
    term(Head, 999, Syntax), ",", new_line(8), goals(Guard, 8, Syntax),
    " =>", new_line(4), goals(Body, 4, Syntax), ".".

new_line(Indent) -->
    { format(codes(Codes), '~n~*c', [Indent, 0'\s]) },
    string(Codes).

goals(Goal, Indent, Syntax) -->
    (   { var(Goal) }
    ->  term(Goal, 999, Syntax)
    ;   { Goal = (A, B) }
    ->  goals(A, Indent, Syntax), ",", new_line(Indent), goals(B, Indent, Syntax)
    ;   { Goal = (\+ Negated) }
    ->  { Inner is Indent + 3 },
        "\\+ ", goal_argument(Negated, Inner, Syntax)
    ;   { Goal = (_ ; _) ; Goal = (_ -> _) ; Goal = (_ *-> _) }
    ->  "(   ", alternatives(Goal, Indent, Syntax), new_line(Indent), ")"
    ;   { catch_with_recovery(Goal, Try, Ball, Recovery) }
    ->  { Inner is Indent + 6 },
        "catch(", goal_argument(Try, Inner, Syntax), ",",
        new_line(Inner), term(Ball, 999, Syntax), ",",
        new_line(Inner), goal_argument(Recovery, Inner, Syntax), ")"
    ;   term(Goal, 900, Syntax)
    ).

catch_with_recovery(catch(Try, Ball, Recovery), Try, Ball, Recovery) :-
    subsumes_term((_ ; _), Recovery).

goal_argument(Goal, Indent, Syntax) -->
    (   { subsumes_term((_, _), Goal) }
    ->  { Inner is Indent + 4 },
        "(   ", goals(Goal, Inner, Syntax), new_line(Indent), ")"
    ;   goals(Goal, Indent, Syntax)
    ).

alternatives(Goal, Indent, Syntax) -->
    (   { nonvar(Goal), Goal = (A ; B) }
    ->  branch(A, Indent, Syntax), new_line(Indent), ";   ", alternatives(B, Indent, Syntax)
    ;   branch(Goal, Indent, Syntax)
    ).

branch(Goal, Indent, Syntax) -->
    { Inner is Indent + 4 },
    (   { nonvar(Goal),
          ( Goal = (If -> Then), Arrow = `->  ` ; Goal = (If *-> Then), Arrow = `*-> ` )
        }
    ->  goals(If, Inner, Syntax), new_line(Indent), string(Arrow), goals(Then, Inner, Syntax)
    ;   goals(Goal, Inner, Syntax)
    ).

term(Term, Maximum, Syntax) -->
    (   { var(Term) }
    ->  { get_attr(Term, safe_unify_iso_writer, Name) }, atom(Name)
    ;   { number(Term) }
    ->  { format(codes(Codes), '~q', [Term]) },
        ( { Codes = [0'-|_], Maximum < 699 } -> "(", string(Codes), ")" ; string(Codes) )
    ;   { string(Term) }
    ->  quoted(0'", Term, Syntax)
    ;   { atomic(Term) }
    ->  (   { needs_brackets(Term, Syntax) }
        ->  "(", name(Term, Syntax), ")"
        ;   name(Term, Syntax)
        )
    ;   { is_dict(Term) }
    ->  { dict_pairs(Term, Tag, Pairs) },
        ( { var(Tag) } -> term(Tag, 0, Syntax) ; name(Tag, Syntax) ),
        "{", sequence(dict_pair(Syntax), `, `, Pairs), "}"
    ;   { compound_name_arguments(Term, Name, Arguments) },
        compound(Name, Arguments, Maximum, Syntax)
    ),
    !.

dict_pair(Syntax, Key-Value) -->
    term(Key, 0, Syntax), ": ", term(Value, 599, Syntax).

needs_brackets(Atom, syntax(Operators, _)) :-
    atom(Atom),
    (   memberchk(op(_, _, Atom), Operators)
    ;   current_op(_, _, system:Atom)
    ;   atom_codes(Atom, Codes), symbolic(Codes)
    ),
    !.

compound('[|]', [Head, Tail], _, Syntax) -->
    "[", term(Head, 999, Syntax), list_tail(Tail, Syntax), "]".
compound({}, [Inner], _, Syntax) -->
    "{", term(Inner, 1200, Syntax), "}".
compound(Name, [Left, Right], Maximum, Syntax) -->
    { operator(Syntax, [xfx-1-1, xfy-1-0, yfx-0-1], Name, Priority, LeftMaximum, RightMaximum) },
    bracket(Priority, Maximum, `(`),
    term(Left, LeftMaximum, Syntax),
    (   { Name == ',' }
    ->  ", "
    ;   { memberchk(Name, [-, /, :, ^]), one_word(Left), one_word(Right) }
    ->  name(Name, Syntax)
    ;   " ", name(Name, Syntax), " "
    ),
    term(Right, RightMaximum, Syntax),
    bracket(Priority, Maximum, `)`).
% Before a number or a bracket, a prefix operator is read in more than one way.
compound(Name, [Operand], Maximum, Syntax) -->
    { operator(Syntax, [fx-0-1, fy-0-0], Name, Priority, _, OperandMaximum),
      starts_with_word(Operand, OperandMaximum, Syntax)
    },
    bracket(Priority, Maximum, `(`),
    name(Name, Syntax), " ", term(Operand, OperandMaximum, Syntax),
    bracket(Priority, Maximum, `)`).
compound(Name, Arguments, _, Syntax) -->
    name(Name, Syntax), "(", arguments(Arguments, Syntax), ")".

arguments([], _) --> [].
arguments([Argument|Arguments], Syntax) -->
    term(Argument, 999, Syntax),
    ( { Arguments == [] } -> [] ; ", ", arguments(Arguments, Syntax) ).

list_tail(Tail, Syntax) -->
    (   { Tail == [] }
    ->  []
    ;   { nonvar(Tail), Tail = [Head|Rest] }
    ->  ", ", term(Head, 999, Syntax), list_tail(Rest, Syntax)
    ;   "|", term(Tail, 999, Syntax)
    ).

operator(syntax(Operators, _), Types, Name, Priority, LeftMaximum, RightMaximum) :-
    % SWI-Prolog takes no quoted name for an operator.
    ( Name == ',' -> true ; is_bare(Name) ),
    once(( member(op(Priority, Type, Name), Operators), memberchk(Type-Left-Right, Types) )),
    Priority > 0,
    LeftMaximum is Priority - Left,
    RightMaximum is Priority - Right.

bracket(Priority, Maximum, Bracket) -->
    ( { Priority > Maximum } -> string(Bracket) ; [] ).

one_word(Term) :-
    (   var(Term)
    ;   integer(Term), Term >= 0
    ;   atom(Term), atom_codes(Term, Codes), word(Codes)
    ),
    !.

starts_with_word(Term, Maximum, Syntax) :-
    (   var(Term)
    ->  true
    ;   compound(Term),
        compound_name_arguments(Term, Name, [Left, _]),
        operator(Syntax, [xfx-1-1, xfy-1-0, yfx-0-1], Name, Priority, LeftMaximum, _)
    ->  Priority =< Maximum,
        starts_with_word(Left, LeftMaximum, Syntax)
    ;   callable(Term),
        functor(Term, Name, _, _),
        atom(Name),
        one_word(Name),
        \+ needs_brackets(Name, Syntax)
    ).

name(Name, Syntax) -->
    (   { Name == [] }
    ->  "[]"
    ;   { is_bare(Name), atom_codes(Name, Codes) }
    ->  string(Codes)
    ;   quoted(0'\', Name, Syntax)
    ).

is_bare(Name) :-
    atom(Name),
    atom_codes(Name, Codes),
    (   word(Codes)
    ;   memberchk(Name, [!, ;, {}])
    ;   symbolic(Codes), Name \== '.', Codes \= [0'/, 0'*|_]
    ),
    !.

word([First|Codes]) :-
    between(0'a, 0'z, First),
    forall(member(Code, Codes), ( Code < 128, code_type(Code, csym) )).

symbolic([First|Codes]) :-
    forall(member(Code, [First|Codes]), memberchk(Code, `#$&*+-./:<=>?@^~\\`)).

quoted(Quote, Text, syntax(_, Alphabet)) -->
    { atom_codes(Text, Codes) },
    [Quote], sequence(quoted_code(Quote, Alphabet), Codes), [Quote].

quoted_code(Quote, Alphabet, Code) -->
    (   { Code == Quote ; Code == 0'\\ }
    ->  [0'\\, Code]
    ;   { memberchk(Code-Letter, [0'\n-0'n, 0'\t-0't, 0'\r-0'r]) }
    ->  [0'\\, Letter]
    ;   { between(32, 126, Code) ; Alphabet == unicode, Code > 160 }
    ->  [Code]
    ;   { format(codes(Escape), '\\x~16r\\', [Code]) },
        string(Escape)
    ).
