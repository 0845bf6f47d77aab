:- module(safe_unify_source_reader,
          [ read_source/3,              % +File, +Encoding, -Items
            directive_goal/2            % +Directive, -Goal
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [include/3, maplist/2]).
:- use_module(library(lists), [member/2]).
:- use_module(library(modules), [in_temporary_module/3]).
:- use_module(source_conditions, [condition_value/4]).
:- use_module(source_imports).
:- use_module(source_text).

/** <module> Read a source file without running it

library(prolog_source) runs expansion hooks and loads the libraries that they need, so it is not
used. Operators and syntax flags live in a temporary module.
*/

%!  read_source(+File, +Encoding, -Items:list) is det.
%
%   Items describe, in order, File and the files that it includes or consults:
%
%     - term(Role, Term, Origin)
%       Role is `clause`, `directive`, or `consumed` for a term that has done all its work here:
%       conditional compilation and what it skips, `encoding/1`, `include/1`, `end_of_file`.
%       Origin is `origin(File, Line, Positions, VariableNames, From-To)`. From-To are the
%       offsets of the term's text with the layout before it.
%     - import(Entry, Reexport)
%       Entry is a predicate of an interface (see module_interface/3).
%     - loaded(Spec, File, Kind, Origin)
%       A directive names a file. Kind is `module` or `inlined`.
%     - problem(Severity, File:Line:Column, Problem)
%       Severity is `error` if text was lost, and `warning` if it was read in doubt.
%     - encodings(File, Encodings)
%       For source_text/3.

read_source(File, Encoding, Items) :-
    in_temporary_module(Module, true, read_main(File, Encoding, Module, Items)).

read_main(File, Encoding, Module, Items) :-
    phrase(file_items(File, reader(Module, Encoding, [], seen([File], []))), Items).

% reader(SyntaxModule, DefaultEncoding, OpenFiles, seen(ConsultedFiles, SearchPaths))
file_items(File, reader(Module, Encoding, Open, Seen), Items0, Items) :-
    Reader = reader(Module, Encoding, [File|Open], Seen),
    setup_call_cleanup(
        open_source(File, Encoding, Stream),
        with_decoding_faults(Stream, stream_items(Stream, Reader, Changes, Items0, Items1), Faults),
        close(Stream)),
    (   Faults = [Line|_]
    ->  Items1 = [problem(error, File:Line:1, undecodable)|Items2]
    ;   Items1 = Items2
    ),
    Items2 = [encodings(File, [0-Encoding|Changes])|Items].

stream_items(Stream, Reader, Changes) -->
    { skip_script_line(Stream) },
    terms(Stream, Reader, [], Changes).

terms(Stream, Reader, Conditions0, Changes) -->
    { next_term(Stream, Reader, Result) },
    (   { Result = read(Term, Origin, _), Term == end_of_file }
    ->  [term(consumed, Term, Origin)],
        (   { Conditions0 == [] }
        ->  []
        ;   problem(error, Origin, unbalanced(if))
        ),
        line_ends(Stream, Origin),
        { Changes = [] }
    ;   result(Result, Stream, Reader, Conditions0, Conditions, Changes, Later),
        terms(Stream, Reader, Conditions, Later)
    ).

% Prolog ends no line at a carriage return, so the first comment would hide the rest of the file.
line_ends(Stream, Origin) -->
    (   { line_count(Stream, 1),
          Origin = origin(File, _, _, _, _),
          source_text(File, [0-octet], Text),
          sub_string(Text, _, _, After, "\r"),
          After > 0
        }
    ->  problem(error, Origin, carriage_returns)
    ;   []
    ).

next_term(Stream, reader(Module, _, [File|_], _), Result) :-
    character_count(Stream, From),
    catch(read_term(Stream, Term,
                    [ module(Module), term_position(Start), subterm_positions(Positions),
                      variable_names(Names), quasi_quotations(Quotations)
                    ]),
          error(syntax_error(Message), Context),
          true),
    (   nonvar(Message)
    ->  error_location(Context, Stream, Line, Column),
        Result = syntax_error(File:Line:Column, Message)
    ;   stream_position_data(line_count, Start, Line),
        character_count(Stream, To),
        Result = read(Term, origin(File, Line, Positions, Names, From-To), Quotations)
    ).

error_location(Context, Stream, Line, Column) :-
    (   nonvar(Context),
        ( Context = file(_, Line, Before, _) ; Context = stream(_, Line, Before, _) )
    ->  Column is max(Before, 0) + 1
    ;   line_count(Stream, Line),
        Column = 1
    ).

result(syntax_error(Location, Message), _, _, Conditions, Conditions, Changes, Changes) -->
    (   { skipping(Conditions) }
    ->  []
    ;   { memberchk(branch(unknown, _), Conditions) }
    ->  [problem(warning, Location, syntax_error(Message))]
    ;   [problem(error, Location, syntax_error(Message))]
    ).
result(read(Term, Origin, Quotations), Stream, Reader, Conditions0, Conditions, Changes, Later) -->
    (   { directive(Term, Directive) },
        conditional(Directive, Origin, Reader, Conditions0, Conditions)
    ->  [term(consumed, Term, Origin)],
        { Changes = Later }
    ;   { Conditions = Conditions0 },
        (   { skipping(Conditions) }
        ->  [term(consumed, Term, Origin)],
            { Changes = Later }
        ;   { directive(Term, encoding(Encoding)) }
        ->  [term(consumed, Term, Origin)],
            set_encoding(Encoding, Stream, Origin, Changes, Later)
        ;   quotations(Quotations, Origin),
            source_term(Term, Origin, Reader),
            { Changes = Later }
        )
    ).

directive((:- Goal), Directive), nonvar(Goal) => Directive = Goal.
directive((?- Goal), Directive), nonvar(Goal) => Directive = Goal.
directive(_, _) => fail.

set_encoding(Encoding, Stream, Origin, Changes, Later) -->
    (   { catch(set_stream(Stream, encoding(Encoding)), error(_, _), fail) }
    ->  { character_count(Stream, Offset),
          Changes = [Offset-Encoding|Later]
        }
    ;   problem(error, Origin, unknown_encoding(Encoding)),
        { Changes = Later }
    ).

% The parser of a quasi quotation is user code. Its result may hold any variable of the clause.
quotations([], _) --> [].
quotations([Quotation|Quotations], Origin) -->
    problem(warning, Origin, quasi_quotation),
    { maplist(stand_in, [Quotation|Quotations]) }.

stand_in(quasi_quotation(Syntax, _, _, quasi_quotation(Syntax, Syntax))).

problem(Severity, origin(File, Line, _, _, _), Problem) -->
    [problem(Severity, File:Line:1, Problem)].

% Conditions is a stack of branch(Read, Taken): whether this branch is read, and whether an
% earlier one was. Each is true, false or unknown, and an unknown branch is read.
conditional(if(Goal), Origin, Reader, Conditions, [Branch|Conditions]) -->
    (   { skipping(Conditions) }
    ->  { Branch = branch(false, true) }
    ;   branch(Goal, false, Origin, Reader, Branch)
    ).
conditional(elif(Goal), Origin, Reader, Conditions0, Conditions) -->
    (   { Conditions0 = [branch(_, Taken)|Outer] }
    ->  branch(Goal, Taken, Origin, Reader, Branch),
        { Conditions = [Branch|Outer] }
    ;   problem(error, Origin, unbalanced(else)),
        { Conditions = [] }
    ).
conditional(else, Origin, Reader, Conditions0, Conditions) -->
    conditional(elif(true), Origin, Reader, Conditions0, Conditions).
conditional(endif, Origin, _, Conditions0, Conditions) -->
    (   { Conditions0 = [_|Conditions] }
    ->  []
    ;   problem(error, Origin, unbalanced(endif)),
        { Conditions = [] }
    ).

branch(_, true, _, _, branch(false, true)) --> !.
branch(Goal, Before, Origin, reader(Module, _, [File|_], _), branch(Read, Taken)) -->
    { condition_value(Goal, File, Module, Value) },
    (   { Value == true }
    ->  { Taken = true, ( Before == false -> Read = true ; Read = unknown ) }
    ;   { Value == false }
    ->  { Taken = Before, Read = false }
    ;   problem(warning, Origin, undecided_condition),
        { Taken = unknown, Read = unknown }
    ).

skipping([branch(false, _)|_]).

source_term(Term, Origin, Reader) -->
    (   { directive(Term, include(Spec)) }
    ->  [term(consumed, Term, Origin)],
        include_file(Spec, Origin, Reader)
    ;   { directive(Term, Directive) }
    ->  [term(directive, Directive, Origin)],
        { findall(Goal, directive_goal(Directive, Goal), Goals) },
        effects(Goals, Origin, Reader)
    ;   [term(clause, Term, Origin)],
        { note_search_path(Term, Reader) }
    ).

note_search_path(Term, reader(_, _, _, Seen)) :-
    (   strip_module(Term, _, Fact),
        ground(Fact),
        Fact = file_search_path(Alias, Directory)
    ->  arg(2, Seen, Paths),
        setarg(2, Seen, [Alias-Directory|Paths])
    ;   true
    ).

find_source(Spec, reader(_, _, [From|_], seen(_, Paths)), File) :-
    ground(Spec),
    (   resolve_source(Spec, From, Found)
    ->  File = Found
    ;   compound(Spec),
        compound_name_arguments(Spec, Alias, [Name]),
        member(Alias-Directory, Paths),
        (   compound(Directory), compound_name_arguments(Directory, Outer, [Start])
        ->  compound_name_arguments(Expanded, Outer, [Start/Name])
        ;   Expanded = Directory/Name
        ),
        resolve_source(Expanded, From, File)
    ->  true
    ).

%!  directive_goal(+Directive, -Goal) is nondet.
%
%   Goal is a conjunct of Directive.

directive_goal((A, B), Goal) => ( directive_goal(A, Goal) ; directive_goal(B, Goal) ).
directive_goal(Directive, Goal) => nonvar(Directive), Goal = Directive.

include_file(Spec, Origin, Reader) -->
    { Reader = reader(_, _, Open, _) },
    (   { find_source(Spec, Reader, File) }
    ->  (   { memberchk(File, Open) }
        ->  problem(error, Origin, includes_itself(Spec))
        ;   file_items(File, Reader)
        )
    ;   problem(error, Origin, missing_file(Spec))
    ).

effects([], _, _) --> [].
effects([Goal|Goals], Origin, Reader) -->
    effect(Goal, Origin, Reader),
    effects(Goals, Origin, Reader).

effect(op(Priority, Type, Names), Origin, Reader) -->
    !,
    operator(op(Priority, Type, Names), Origin, Reader).
effect(module(_, Exports), Origin, Reader) -->
    { is_list(Exports) },
    !,
    { include(subsumes_term(op(_, _, _)), Exports, Ops) },
    effects(Ops, Origin, Reader).
effect(module(Name, Exports, _), Origin, Reader) -->
    !,
    effect(module(Name, Exports), Origin, Reader).
effect(set_prolog_flag(Flag, Value), Origin, reader(Module, _, _, _)) -->
    { atom(Flag), syntax_flag(Flag) },
    !,
    attempt(set_prolog_flag(Module:Flag, Value), Origin).
effect(Goal, Origin, Reader) -->
    { load_directive(Goal, Specs, Selection, Reexport) },
    !,
    loads(Specs, Selection, Reexport, Origin, Reader).
effect(_, _, _) --> [].

% These belong to a module. Other flags would change the system that is reading.
syntax_flag(double_quotes).
syntax_flag(back_quotes).
syntax_flag(character_escapes).
syntax_flag(var_prefix).
syntax_flag(rational_syntax).

operator(op(Priority, Type, Written), Origin, reader(Module, _, _, _)) -->
    { unqualified(Written, Names) },
    attempt(op(Priority, Type, Module:Names), Origin).

unqualified(_:Inner, Names) => unqualified(Inner, Names).
unqualified([Name0|Names0], Names) =>
    Names = [Name|More],
    unqualified(Name0, Name),
    unqualified(Names0, More).
unqualified(Name, Names) => Names = Name.

attempt(Goal, Origin) -->
    { catch(Goal, error(Formal, _), true) },
    (   { var(Formal) }
    ->  []
    ;   problem(warning, Origin, bad_directive(Formal))
    ).

loads([], _, _, _, _) --> [].
loads([Written|Specs], Selection, Reexport, Origin, Reader) -->
    { unqualified(Written, Spec) },
    (   { find_source(Spec, Reader, File) }
    ->  (   { module_interface(Spec, File, Interface) }
        ->  [loaded(Spec, File, module, Origin)],
            { select_interface(Selection, Interface, Selected) },
            imports(Selected, Reexport, Origin, Reader)
        ;   [loaded(Spec, File, inlined, Origin)],
            consult_file(File, Reader)
        )
    ;   { Spec == library(safe_unify) }
    ->  []
    ;   problem(warning, Origin, missing_file(Spec))
    ),
    loads(Specs, Selection, Reexport, Origin, Reader).

consult_file(File, Reader) -->
    { Reader = reader(_, _, _, Seen), Seen = seen(Files, _) },
    (   { memberchk(File, Files) }
    ->  []
    ;   { setarg(1, Seen, [File|Files]) },
        file_items(File, Reader)
    ).

imports([], _, _, _) --> [].
imports([Entry|Entries], Reexport, Origin, Reader) -->
    (   { Entry = op(_, _, _) }
    ->  operator(Entry, Origin, Reader)
    ;   [import(Entry, Reexport)]
    ),
    imports(Entries, Reexport, Origin, Reader).
