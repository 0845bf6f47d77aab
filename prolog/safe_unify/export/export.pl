:- module(safe_unify_export,
          [ export_file/3,              % +File, +Out, +Options
            export_text/3               % +Spec, +Options, -Text
          ]).
:- set_module(base(system)).
:- use_module(library(apply)).
:- use_module(library(assoc), [get_assoc/3, list_to_assoc/2]).
:- use_module(library(error), [must_be/2]).
:- use_module(library(lists), [append/2, append/3, member/2]).
:- use_module(library(occurs), [sub_term/2]).
:- use_module(library(prolog_code), [comma_list/2]).
:- use_module(export_goals, [sound_clause//3]).
:- use_module(export_messages, []).
:- use_module(export_notices).
:- use_module(export_plan, [export_plan/4]).
:- use_module(export_support).
:- use_module(iso_text, [is_iso_text/4]).
:- use_module(iso_writer).
:- use_module(one_module, [one_module/3]).
:- use_module('../check/sites', [cycle_mode/3, raise_first_error/1, read_program/3]).
:- use_module('../source/source_clauses', [rule_head/2, head_key/2, path_span/4]).
:- use_module('../source/source_imports', [load_directive/4]).
:- use_module('../source/source_program',
              [open_key/3, program_unit/3, written_head/3, written_name/2]).
:- use_module('../source/source_reader', [directive_goal/2]).
:- use_module('../source/source_text').

/** <module> Write a program that is sound without this pack and without the flag

The text of the source is kept, comments included. Only grammar rules, the clauses that keep a
check and text that is not ISO are written anew. A refused export must never touch the output file.
*/

%!  export_file(+File, +Out, +Options:list) is det.
%
%   Does the work of export_sound/3.

export_file(Spec, Out, Options) :-
    must_be(text, Out),
    read_program(Spec, Options, Program),
    (   program_unit(Program, _, Unit),
        member(encodings(Source, _), Unit.items),
        same_file(Source, Out)
    ->  throw(error(permission_error(overwrite, source_file, Out),
                    context(_, 'export to another file')))
    ;   true
    ),
    program_text(Program, Options, Text),
    replace_file(Out, Text).

%!  export_text(+Spec, +Options, -Text:string) is det.
%
%   Text is what export_sound/3 would write.

export_text(Spec, Options, Text) :-
    read_program(Spec, Options, Program),
    program_text(Program, Options, Text).

% A device or a pipe must be written to, and a symbolic link must stay one.
replace_file(Out, Text) :-
    (   access_file(Out, exist), \+ exists_file(Out)
    ->  write_file(Out, Text)
    ;   \+ access_file(Out, write)
    ->  throw(error(permission_error(write, file, Out),
                    context(_, 'its directory must exist, and both must be writable')))
    ;   ( read_link(Out, _, Target) -> true ; Target = Out ),
        current_prolog_flag(pid, Process),
        thread_self(Thread),
        thread_property(Thread, id(Id)),
        format(atom(Draft), '~w.~d.~d.tmp', [Target, Process, Id]),
        call_cleanup(( write_file(Draft, Text), rename_file(Draft, Target) ),
                     ( exists_file(Draft) -> delete_file(Draft) ; true ))
    ).

write_file(File, Text) :-
    setup_call_cleanup(open(File, write, Stream, [encoding(utf8)]),
                       ( write(Stream, Text), flush_output(Stream) ),
                       close(Stream, [force(true)])).

program_text(Read, Options, Text) :-
    forall(program_unit(Read, _, Unit), raise_first_error(Unit)),
    (   Read.rivals = [Rival|_]
    ->  throw(error(export_refused([refused(Rival:1, rival_module)]), _))
    ;   one_module(Read, Merged, Ambiguous)
    ),
    findall(Head, member(entry(Head), Options), Heads),
    export_plan(Merged, Heads, Program, Plan),
    unused_prefix(Program, Prefix),
    findall(File-(Whole-Lines),
            ( member(encodings(File, Encodings), Program.items),
              source_text(File, Encodings, Whole),
              text_lines(Whole, Lines)
            ),
            Sources),
    Context = context{program:Program, prefix:Prefix, module:Program.module, checks:all,
                      trusted:[], plan:Plan, sources:Sources, heads:Heads},
    standard_operators(Operators),
    phrase(items(Program.items, Context, reading(Operators, default), Pieces0), Notes0),
    findall(Location-Copy, member(request(Location, Copy), Notes0), Requests),
    phrase(library_copies(Requests, Context, Copies), Notes1),
    append(Notes0, Notes1, Notes),
    findall(Refusal, refusal(Merged, Options, Notes, Refusal), Refusals0, Ambiguous),
    sort(Refusals0, Refusals),
    (   Refusals == []
    ->  true
    ;   throw(error(export_refused(Refusals), _))
    ),
    once(append(Before, [support(Reading)|After0], Pieces0)),
    exclude(subsumes_term(support(_)), After0, After),
    support_texts(Copies, Notes, Prefix, Reading, Support),
    convlist(section, [Before, Support, After], Sections),
    atomic_list_concat(Sections, "\n\n", Body),
    preamble(Context, Body, Preamble),
    atomics_to_string([Preamble, "\n", Body, "\n"], Text),
    warn_of_needs(Program, Prefix, Notes, Copies).

section(Pieces, Section) :-
    atomics_to_string(Pieces, Text),
    split_string(Text, "", "\r\n", [Section]),
    Section \== "".

refusal(_, _, Notes, refused(Location, Reason)) :-
    member(refused(Location, Reason), Notes).
refusal(Program, _, _, refused(File:Line, unread(Problem))) :-
    member(problem(_, File:Line:_, Problem), Program.problems).
refusal(Program, Options, _, refused(Program.file:1, on_cycle)) :-
    cycle_mode(Program, Options, error).

% Pieces are strings, and support(Reading) wherever the added definitions must have been loaded.
% reading(Operators, DoubleQuotes) is the syntax in force.
items([], _, Reading, [support(Reading)]) --> [].
items([Item|Items0], Context, Reading0, Pieces) -->
    (   { Item = term(Role, Term, Origin) }
    ->  { following(Items0, Following, Items),
          term_texts(Context, Origin, Layout, Written)
        },
        { as_written(Role, Term, Origin, Following, Context, Reading0, Keep) },
        term(Role, Term, Origin, Following, Context, Keep, Action),
        written(Action, Role, Term),
        { action_pieces(Action, Layout, Written, Reading0, Own),
          (   Role == directive
          ->  findall(Goal, directive_goal(Term, Goal), Goals),
              foldl(syntax_effect, Goals, Reading0, Reading1)
          ;   Reading1 = Reading0
          ),
          foldl(restored_flag, Following, Restored, Reading1, Reading),
          (   memberchk(clause('<directive>'/0, _), Following),
              \+ deferred(Term)
          ->  Pieces = [support(Reading0)|Pieces1]
          ;   Pieces = Pieces1
          ),
          ( starts_file(Context, Origin) -> Start = ["\n"] ; Start = [] ),
          append([Start, Own, Restored], Added),
          append(Added, Later, Pieces1)
        },
        items(Items, Context, Reading, Later)
    ;   items(Items0, Context, Reading0, Pieces)
    ).

% Keep is `keep` if the text of Term can stay, and else `anew`.
as_written(Role, Term, Origin, Following, Context, reading(Operators, _), Keep) :-
    Origin = origin(File, _, Positions, _, _),
    memberchk(File-(Whole-_), Context.sources),
    ( Role == directive -> Read = (:- Term) ; Read = Term ),
    (   \+ memberchk(changed, Following),
        (   Role == consumed
        ;   is_iso_text(Read, Positions, Whole, Operators)
        ;   uses_dicts(Term)
        )
    ->  Keep = keep
    ;   Keep = anew
    ).

uses_dicts(Term) :-
    sub_term(Part, Term),
    compound(Part),
    ( is_dict(Part) ; compound_name_arity(Part, '.', 2) ).

written(keep, directive, Goal) --> !, [written((:- Goal))].
written(keep, _, Clause) --> !, [written(Clause)].
written(write(Term, _), _, _) --> !, [written(Term)].
written(declare(Goals), _, _) --> !, { comma_list(Goal, Goals) }, [written((:- Goal))].
written(_, _, _) --> [].

restored_flag(restored(double_quotes, Quotes), Text, reading(Operators, _), Reading) =>
    format(string(Text), "~n:- set_prolog_flag(double_quotes, ~q).~n", [Quotes]),
    Reading = reading(Operators, Quotes).
restored_flag(_, Text, Reading0, Reading) =>
    Text = "", Reading = Reading0.

following([Item|Items0], [Item|Following], Items) :-
    Item \= term(_, _, _),
    !,
    following(Items0, Following, Items).
following(Items, [], Items).

starts_file(Context, origin(File, _, _, _, From-_)) :-
    memberchk(File-(Whole-_), Context.sources),
    \+ string_code(From, Whole, 0'.).

deferred(initialization(_)).
deferred(initialization(_, When)) :- When \== now.

% The position of the end of the file is not a place in its text.
term_texts(Context, origin(File, _, Positions, _, From-To), Layout, Written) :-
    memberchk(File-(Whole-_), Context.sources),
    (   path_span([], Positions, Start, End),
        Start >= From,
        End =< To
    ->  true
    ;   Start = To
    ),
    LayoutLength is Start - From,
    sub_string(Whole, From, LayoutLength, _, Layout),
    Length is To - Start,
    sub_string(Whole, Start, Length, _, Written).

action_pieces(keep, Layout, Written, _, [Layout, Written]).
action_pieces(drop, Layout, _, _, Pieces) :-
    (   split_string(Layout, "", " \t\r\n", [""])
    ->  Pieces = []
    ;   split_string(Layout, "", " \t", [Comments]),
        ( string_concat(_, "\n", Comments) -> Pieces = [Comments] ; Pieces = [Comments, "\n"] )
    ).
action_pieces(end, Layout, _, _, [Layout, "\n"]).
% The standard has no conjunction of directives.
action_pieces(declare(Goals), Layout, _, reading(Operators, _), [Layout, Text]) :-
    findall(Line,
            ( member(Goal, Goals), clause_text((:- Goal), [], syntax(Operators, unicode), Line) ),
            Lines),
    atomic_list_concat(Lines, "\n", Text).
action_pieces(write(Clause, Names), Layout, Written, reading(Operators, _), [Layout, Text]) :-
    ( is_ascii(Written) -> Alphabet = ascii ; Alphabet = unicode ),
    clause_text(Clause, Names, syntax(Operators, Alphabet), Text).

syntax_effect(op(Priority, Type, Written), reading(Operators0, Quotes), Reading) =>
    strip_module(Written, _, Plain),
    ( is_list(Plain) -> Names = Plain ; Names = [Plain] ),
    findall(op(Priority, Type, Name), ( member(Each, Names), strip_module(Each, _, Name) ),
            Operators, Operators0),
    Reading = reading(Operators, Quotes).
syntax_effect(module(_, Exports), Reading0, Reading), is_list(Exports) =>
    foldl(syntax_effect, Exports, Reading0, Reading).
syntax_effect(set_prolog_flag(double_quotes, Quotes), reading(Operators, _), Reading) =>
    Reading = reading(Operators, Quotes).
syntax_effect(_, Reading0, Reading) =>
    Reading = Reading0.

term(consumed, Term, _, _, _, _, Action) -->
    { Term == end_of_file -> Action = end ; Action = drop }.
term(clause, Term, Origin, Following, Context, Keep, Action) -->
    { memberchk(clause(Key, Entry), Following),
      Entry = clause(Clause, _, origin(_, _, _, Written, _), _),
      Program = Context.program
    },
    (   { written_name(Key, Indicator),
          open_key(Program, Indicator, Key),
          get_assoc((dynamic)-Indicator, Program.declared, _)
        }
    ->  stored_clause(Indicator, Entry, Context),
        { Stored = Clause, Names = Written }
    ;   { subsumes_term(_:(_ :- _), Term) }
    ->  refuse(Origin, qualified_clause),
        { Stored = Clause, Names = Written }
    ;   rewrite(Entry, Context, Stored, Names)
    ),
    {   Keep == keep,
        Stored == Clause,
        \+ subsumes_term((_ --> _), Term)
    ->  Action = keep
    ;   Stored =.. [Neck, StoredHead, Body],
        written_head(Program, StoredHead, Head),
        Sound =.. [Neck, Head, Body],
        ( subsumes_term((_ --> _), Term) -> Stem = 'S' ; Stem = letters ),
        Action = write(Sound, [others(Stem)|Names])
    }.
term(directive, Directive, Origin, Following, Context, Keep, Action) -->
    (   { memberchk(clause(_, Entry), Following) }
    ->  { Entry = clause((_ :- Goal), _, _, _) },
        rewrite(Entry, Context, (_ :- Sound), Names),
        {   Keep-Sound == keep-Goal
        ->  Action = keep
        ;   Directive =.. [initialization, _|When]
        ->  Started =.. [initialization, Sound|When],
            Action = write((:- Started), Names)
        ;   Action = write((:- Sound), Names)
        }
    ;   { comma_list(Directive, Goals) },
        foldl(declaration(Origin, Context), Goals, Remaining),
        {   append(Remaining, Left),
            (   Keep-Left == keep-Goals, Goals = [_]
            ->  Action = keep
            ;   Left == []
            ->  Action = drop
            ;   Action = declare(Left)
            )
        }
    ).

% A dynamic clause must stay as written, for clause/2 and retract/1. The program's own calls of it
% are checked, but nothing checks a call from outside.
stored_clause(Indicator, clause(_, _, Origin, Order), Context) -->
    (   { get_assoc(Order, Context.plan, Checks),
          memberchk(_-kept(_), Checks),
          called_from_outside(Context, Indicator)
        }
    ->  refuse(Origin, dynamic_clause(Indicator))
    ;   []
    ).

called_from_outside(Context, Indicator) :-
    Exports = Context.program.exports,
    (   Context.heads == []
    ->  ( Exports == all -> true ; memberchk(Indicator, Exports) )
    ;   member(Qualified, Context.heads),
        strip_module(Qualified, _, Head),
        head_key(Head, Indicator)
    ).

rewrite(clause(Clause, Positions, Origin, Order), Context, Sound, Names) -->
    { ( get_assoc(Order, Context.plan, Verdicts) -> true ; Verdicts = [] ),
      list_to_assoc(Verdicts, Checks),
      phrase(sound_clause(Clause, Context.put(checks, Checks), Sound), Notes),
      Origin = origin(_, _, _, Written, _),
      convlist(name_hint(Written), Notes, Hints),
      append(Written, Hints, Names)
    },
    foldl(located_note(Context, Positions, Origin), Notes),
    (   { names_safe_unify(Context.program, Sound) }
    ->  [closure((safe_unify(A, B) :- unify_with_occurs_check(A, B)))]
    ;   []
    ).

% Calls of safe_unify/2 have been replaced, but closures have not.
names_safe_unify(Program, Clause) :-
    \+ get_assoc(safe_unify/2, Program.predicates, _),
    sub_term(Term, Clause),
    callable(Term),
    functor(Term, safe_unify, _, _),
    !.

name_hint(_, name(Hint), Hint).
name_hint(Written, like(First, Copy), Name = Copy) :-
    member(Name = Variable, Written),
    Variable == First,
    !.

located_note(Context, Positions, Origin, Note) -->
    (   { Note = refusal(Path, Reason) }
    ->  { location(Context, Positions, Origin, Path, Location) },
        [refused(Location, Reason)]
    ;   { Note = copy(Path, Copy) }
    ->  { location(Context, Positions, Origin, Path, Location) },
        [request(Location, Copy)]
    ;   [Note]
    ).

location(Context, Positions, origin(File, ClauseLine, _, _, _), Path, File:Line) :-
    (   path_span(Path, Positions, From, _)
    ->  memberchk(File-(_-Lines), Context.sources),
        offset_location(Lines, ClauseLine, From, Line, _)
    ;   Line = ClauseLine
    ).

refuse(origin(File, Line, _, _, _), Reason) -->
    [refused(File:Line, Reason)].

% Remaining is what the exported program needs of the declaration.
declaration(Origin, Context, Goal, Remaining) -->
    (   { for_this_pack(Goal) }
    ->  { Remaining = [] }
    ;   { load_directive(Goal, Specs, _, _) }
    ->  foldl(needed_file(Origin, Context), Specs, Lists),
        { append(Lists, Needed),
          (   Needed == Specs
          ->  Remaining = [Goal]
          ;   findall(use_module(Spec), member(Spec, Needed), Remaining)
          )
        }
    ;   { Remaining = [Goal] },
        (   { unsupported(Goal, Reason) }
        ->  refuse(Origin, Reason)
        ;   []
        )
    ).

for_this_pack(sound_unification).
for_this_pack(sound_unification(_)).
for_this_pack(set_prolog_flag(Flag, _)) :- Flag == occurs_check.

% The answer of a variant table is an instance of its call, so it needs no check. Others do.
unsupported(table(Specs), Reason) =>
    sub_term(Spec, Specs),
    compound(Spec),
    head_key(Spec, Key),
    \+ memberchk(Key, [(',')/2, '[|]'/2, (/)/2, (//)/2, (:)/2]),
    Reason = table_mode.
unsupported(set_prolog_flag(Flag, _), Reason) =>
    memberchk(Flag, [var_prefix, character_escapes]),
    Reason = syntax_flag(Flag).
unsupported(_, _) =>
    fail.

needed_file(Origin, Context, Spec, Needed) -->
    (   { Spec \== library(safe_unify),
          Origin = origin(From, Line, _, _, _),
          member(loaded(Spec, _, module, origin(From, Line, _, _, _)), Context.program.items)
        }
    ->  { Needed = [Spec] }
    ;   { Needed = [] }
    ).

support_texts(Copies, Notes, Prefix, reading(Operators, Quotes), Texts) :-
    findall(Key, member(runtime(Key), Notes), Keys),
    runtime_texts(Keys, Prefix, Runtime),
    findall(Clause, member(closure(Clause), Notes), Closures0),
    sort_closures(Closures0, Closures),
    append(Closures, Copies, Definitions),
    maplist(definition_text(syntax(Operators, ascii)), Definitions, Written0),
    (   Quotes \== default, sub_term(String, Definitions), string(String)
    ->  format(string(Restore), "~n:- set_prolog_flag(double_quotes, ~q).", [Quotes]),
        append([["\n:- set_prolog_flag(double_quotes, string)."], Written0, [Restore]], Written)
    ;   Written = Written0
    ),
    append(Written, Runtime, Texts).

sort_closures(Closures0, Closures) :-
    findall(Key-Clause,
            ( member(Clause, Closures0), rule_head(Clause, Head), head_key(Head, Key) ),
            Keyed),
    sort(1, @<, Keyed, Unique),
    findall(closure(Clause), member(_-Clause, Unique), Closures).

definition_text(Syntax, Definition, Text) :-
    (   Definition = copy(Module:Key, Clauses)
    ->  format(string(Comment), "% ~q of SWI-Prolog's module ~q, with the occurs check.",
               [Key, Module])
    ;   Definition = closure(Clause),
        Clauses = [Clause],
        Comment = "% A closure of the program, with the occurs check."
    ),
    findall(Part, ( member(Each, Clauses), clause_text(Each, [], Syntax, Part) ), Parts),
    atomic_list_concat(["\n", Comment|Parts], "\n", Text).
