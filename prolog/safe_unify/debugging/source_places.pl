:- module(safe_unify_source_places,
          [ source_place/4              % +Module, +Location, +Part, -Place
          ]).
:- set_module(base(system)).
:- use_module('../host/read_options', [unparsed_quotations/2]).
:- use_module(library(lists), [nth1/3]).
:- use_module(library(solution_sequences), [call_nth/2]).

/** <module> Find a part of a loaded clause in its text

clause_info/4 gives up on most clauses that an expansion has changed, and runs the hooks again. This
looks for the goal by its name, and settles for the clause. It must never run the program's code.
*/

%!  source_place(+Module, +Location, +Part, -Place:dict) is det.
%
%   Place has the keys of text_place/6 for Part (see fired.pl) of the clause of Module at Location.
%   Its `source` is empty if the text cannot be read.

source_place(Module, Location, Part, Place) :-
    (   Location = File:Line
    ->  true
    ;   File = '<no file>', Line = 1
    ),
    (   exists_file(File),
        catch(file_lines(File, Lines), error(_, _), fail),
        text_from(Lines, Line, Text)
    ->  (   catch(part_span(Text, Module, Part, From, To), error(_, _), fail)
        ->  true
        ;   From = 0, To = 1
        ),
        span_place(File, Lines, Line, From, To, Place)
    ;   Place = site{file:File, line:Line, column:1, width:0, source:"", above:"", text:""}
    ).

file_lines(File, Lines) :-
    setup_call_cleanup(open(File, read, In, [bom(true)]),
                       ( decode(In), read_string(In, _, Text) ),
                       close(In)),
    split_string(Text, "\n", "\r", Lines).

% What is not valid UTF-8 would get a warning of its own.
decode(In) :-
    stream_property(In, bom(true)),
    !.
decode(In) :-
    stream_property(In, position(Start)),
    set_stream(In, encoding(octet)),
    read_string(In, _, Raw),
    set_stream_position(In, Start),
    string_codes(Raw, Bytes),
    ( is_utf8(Bytes) -> set_stream(In, encoding(utf8)) ; set_stream(In, encoding(iso_latin_1)) ).

is_utf8([]).
is_utf8([Byte|Bytes]) :-
    (   Byte < 0x80
    ->  is_utf8(Bytes)
    ;   Byte >= 0xC2,
        Bytes = [Next|_],
        Next >> 6 =:= 2,
        skip_continuation(Bytes, Rest),
        is_utf8(Rest)
    ).

skip_continuation([Byte|Bytes], Rest), Byte >> 6 =:= 2 => skip_continuation(Bytes, Rest).
skip_continuation(Bytes, Rest) => Rest = Bytes.

text_from(Lines, Line, Text) :-
    Line > 0,
    findall(Each, ( nth1(Number, Lines, Each), Number >= Line ), [First|Others]),
    atomic_list_concat([First|Others], '\n', Text).

part_span(Text, Module, Part, From, To) :-
    unparsed_quotations(_, Unparsed),
    setup_call_cleanup(open_string(Text, In),
                       read_term(In, Term, [ module(Module), subterm_positions(Positions),
                                             Unparsed, syntax_errors(quiet)
                                           ]),
                       close(In)),
    (   Positions = term_position(_, _, _, _, [HeadPosition, BodyPosition]),
        Term =.. [Neck, Head, Body],
        memberchk(Neck, [:-, -->, =>])
    ->  (   Part = goal(Indicator, Number),
            % A guard is the start of the body.
            (   Neck == (=>), subsumes_term((_, _), Head)
            ->  Scope = Term-Positions
            ;   Scope = Body-BodyPosition
            ),
            call_nth(( subterm(Scope, Goal-Position), is_call(Neck, Goal, Indicator) ), Number)
        ->  true
        ;   Position = HeadPosition
        )
    ;   Position = Positions
    ),
    arg(1, Position, From),
    arg(2, Position, To).

is_call(Neck, Goal, Name/Arity) :-
    callable(Goal),
    functor(Goal, Name, Written, _),
    ( Written =:= Arity -> true ; Neck == (-->), Written =:= Arity - 2 ).

subterm(Term-parentheses_term_position(_, _, Inner), Found) =>
    subterm(Term-Inner, Found).
subterm(Term-Position, Found) =>
    (   Found = Term-Position
    ;   child(Position, Term, Child),
        subterm(Child, Found)
    ).

child(term_position(_, _, _, _, Positions), Term, Argument-Position) :-
    nth1(Index, Positions, Position),
    arg(Index, Term, Argument).
child(brace_term_position(_, _, Position), {Argument}, Argument-Position).
child(list_position(_, _, Positions, _), List, Element-Position) :-
    nth1(Index, Positions, Position),
    nth1(Index, List, Element).

span_place(File, Lines, Line, From, To, Place) :-
    nth1(Line, Lines, Source),
    string_length(Source, Length),
    (   From > Length
    ->  Next is Line + 1,
        Start is From - Length - 1,
        End is To - Length - 1,
        span_place(File, Lines, Next, Start, End, Place)
    ;   Previous is Line - 1,
        ( nth1(Previous, Lines, Above) -> true ; Above = "" ),
        Column is From + 1,
        Width is To - From,
        Shown is min(Width, Length - From),
        sub_string(Source, From, Shown, _, Text),
        Place = site{file:File, line:Line, column:Column, width:Width, source:Source, above:Above,
                     text:Text}
    ).
