:- module(safe_unify_export_notices,
          [ preamble/3,                 % +Context, +Body, -Preamble
            warn_of_needs/4,            % +Program, +Prefix, +Notes, +Copies
            is_ascii/1                  % +Text
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [maplist/3]).
:- use_module(library(assoc), [gen_assoc/3]).
:- use_module(library(lists), [member/2]).
:- use_module(library(pairs), [group_pairs_by_key/2]).
:- use_module('../debugging/excerpts', [printable/2, query_text/2]).
:- use_module('../source/source_program', [defines/2]).
:- use_module('../source/source_text', [line_text/3]).
:- use_module(export_goals, [is_undefined/2]).
:- use_module(goal_walk, [term_references/4]).
:- use_module(iso_text, [is_iso_builtin/1]).

/** <module> What the user of an export has to know: its header, and warnings

The user's names must never end a comment of the header.
*/

%!  warn_of_needs(+Program, +Prefix, +Notes, +Copies) is det.
%
%   Warns of what the written clauses call that is not ISO, or not defined.

warn_of_needs(Program, Prefix, Notes, Copies) :-
    findall(Kind-Key,
            ( (   ( member(written(Term), Notes) ; member(closure(Term), Notes) )
              ;   member(copy(_, Clauses), Copies), member(Term, Clauses)
              ),
              need(Program, Prefix, Term, Kind, Key)
            ),
            Pairs),
    sort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    forall(member(Kind-Keys, Groups), print_message(warning, safe_unify(export_needs(Kind, Keys)))).

need(Program, Prefix, Term, Kind, Key) :-
    (   ( Term = (_ => _) ; Term = ?=>(_, _) ),
        Kind-Key = not_iso-(=>)/2
    ;   ( Term = ?=>(Head, Body) -> Plain = (Head :- Body) ; Plain = Term ),
        term_references(Program, Program.module, Plain, References),
        member(call-(Module:Key), References),
        \+ defines(Program, Key),
        \+ is_iso_builtin(Key),
        Key = Name/_,
        \+ sub_atom(Name, 0, _, _, Prefix),
        (   is_undefined(Program, Module:Key), Name \== module
        ->  Kind = undefined
        ;   Kind = not_iso
        )
    ).

%!  is_ascii(+Text) is semidet.

is_ascii(Text) :-
    string_codes(Text, Codes),
    \+ ( member(Code, Codes), Code > 127 ).

%!  preamble(+Context, +Body, -Preamble:string) is det.
%
%   Preamble goes before the text Body.

preamble(Context, Body, Preamble) :-
    Program = Context.program,
    memberchk(Program.file-(Whole-Lines), Context.sources),
    findall(Line, preamble_line(Context, Whole-Lines, Line), Comments),
    atomic_list_concat(Comments, "\n", Header),
    (   is_ascii(Body)
    ->  string_concat(Header, "\n", Preamble)
    ;   string_concat(Header, "\n:- encoding(utf8).\n", Preamble)
    ).

preamble_line(_, Whole-Lines, Line) :-
    sub_string(Whole, 0, _, _, "#!"),
    line_text(Lines, 1, Line).
preamble_line(Context, _, Line) :-
    file_base_name(Context.program.file, Base),
    comment("Exported by safe_unify from ~w. It needs no occurs_check flag.", [Base], Line).
preamble_line(Context, _, Line) :-
    (   Context.heads \== []
    ->  (   Line = "% It is sound for these calls only:"
        ;   member(Head, Context.heads),
            query_text(Head, Entry),
            comment("    ~w", [Entry], Line)
        )
    ;   Context.program.exports == all
    ->  Line = "% It is sound for any call of its static predicates."
    ;   Line = "% It is sound for any call of the static predicates that the source makes public."
    ).
preamble_line(Context, _, Line) :-
    once(( member(term(clause, Term, _), Context.program.items), subsumes_term((_ --> _), Term) )),
    Line = "% Call a grammar rule directly or by phrase/2: a Prolog's own phrase/3 may be unsound.".
preamble_line(Context, _, Line) :-
    findall(Key, gen_assoc((dynamic)-Key, Context.program.declared, _), Keys),
    Keys \== [],
    comment("Other code that uses ~q directly must do its own checks, and add no rules.", [Keys],
            Line).

% The header comes before any declaration of the encoding.
comment(Format, Arguments, Line) :-
    format(string(Text), Format, Arguments),
    printable(Text, Printable),
    string_codes(Printable, Codes0),
    maplist(ascii_code, Codes0, Codes),
    format(string(Line), "% ~s", [Codes]).

ascii_code(Code0, Code) :-
    ( Code0 > 127 -> Code = 0'? ; Code = Code0 ).
