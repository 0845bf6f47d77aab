:- module(safe_unify_source_reader,
          [ read_sources/3,             % +Files, +Options, -Items
            directive_goal/2            % +Directive, -Goal
          ]).
:- set_module(base(system)).
:- use_module('../host/read_options', [unparsed_quotations/2]).
:- use_module(library(apply), [exclude/3, foldl/4, foldl/5, include/3, maplist/2]).
:- use_module(library(lists), [member/2]).
:- use_module(library(modules), [in_temporary_module/3]).
:- use_module(library(option), [option/3]).
:- use_module(search_paths, [resolve_source/3, with_search_paths/3]).
:- use_module(source_conditions).
:- autoload(source_expansions, [expanded_terms/4, loaded_module/2, was_loaded/1]).
:- use_module(source_imports).
:- use_module(source_text).

/** <module> Read source files without running them

library(prolog_source) runs expansion hooks and loads the libraries that they need, so it is not
used. Operators and syntax flags live in temporary modules, and must never reach a real one.
*/

%!  read_sources(+Files, +Options, -Items:list) is det.
%
%   Options are `encoding/1`, those of with_search_paths/3, and `load(true)` if load_expansions/1
%   has loaded Files. Items describe, in order, what loading Files into `user` would read:
%
%     - term(Role, Term, Origin)
%       Role is `clause`, `directive`, or `consumed` for a term that has done all its work here:
%       conditional compilation and what it skips, `encoding/1`, `include/1`, `end_of_file`.
%       Origin is `origin(File, Line, Positions, VariableNames, From-To)`. From-To are the
%       offsets of the term's text with the layout before it.
%     - import(Entry, Reexport)
%       Entry is a predicate of an interface (see module_interface/3).
%     - loaded(Spec, File, Kind, Origin)
%       A directive names a file. Kind is `module`, `inlined` or `included`.
%     - module(Spec, File, Items)
%       The text of one of the program's own modules, where it is first loaded.
%     - restored(Flag, Value)
%       A syntax flag returns to Value at the end of the file that set it.
%     - problem(Severity, File:Line:Column, Problem)
%       Severity is `error` if text was lost, and `warning` if it was read in doubt.
%     - encodings(File, Encodings)
%       For source_text/3.

read_sources(Files, Options, Items) :-
    option(encoding(Encoding), Options, utf8),
    option(load(Loaded), Options, false),
    Reader = reader{syntax:User, user:User, encoding:Encoding, loaded:Loaded, open:[],
                    consulted:seen([]), modules:seen([])},
    with_search_paths(Files, Options,
                      in_temporary_module(User, true, read_roots(Files, Reader, Items))).

read_roots(Files, Reader, Items) :-
    phrase(roots(Files, Reader), Items).

roots([], _) --> [].
roots([File|Files], Reader) -->
    (   { module_interface(File, File, Interface) }
    ->  module_file(File, File, Reader),
        % Every later module would inherit the operators, so only a plain file gets them.
        {   member(Later, Files), \+ module_interface(Later, Later, _)
        ->  Imported = Interface
        ;   exclude(subsumes_term(op(_, _, _)), Interface, Imported)
        },
        imports(Imported, false, origin(File, 1, _, [], 0-0), Reader)
    ;   consult_file(File, Reader)
    ),
    roots(Files, Reader).

first_visit(File, Seen) :-
    arg(1, Seen, Files),
    \+ memberchk(File, Files),
    setarg(1, Seen, [File|Files]).

module_file(Spec, File, Reader) -->
    (   { first_visit(File, Reader.modules) }
    ->  { Inner = Reader.put(_{syntax:Syntax, open:[], consulted:seen([File])}),
          in_temporary_module(Syntax, true, read_module(File, Inner, Items))
        },
        [module(Spec, File, Items)]
    ;   []
    ).

read_module(File, Reader, Items) :-
    set_module(Reader.syntax:base(Reader.user)),
    phrase(file_items(File, Reader), Items).

consult_file(File, Reader) -->
    (   { first_visit(File, Reader.consulted) }
    ->  { Module = Reader.syntax,
          findall(Flag-Value, ( syntax_flag(Flag), current_prolog_flag(Module:Flag, Value) ), Flags)
        },
        file_items(File, Reader),
        foldl(restore_flag(Module), Flags)
    ;   []
    ).

restore_flag(Module, Flag-Value) -->
    (   { current_prolog_flag(Module:Flag, Value) }
    ->  []
    ;   { set_prolog_flag(Module:Flag, Value) },
        [restored(Flag, Value)]
    ).

file_items(File, Outer, Items0, Items) :-
    Reader = Outer.put(_{file:File, open:[File|Outer.open]}),
    Encoding = Reader.encoding,
    (   Reader.loaded == true,
        loaded_module(File, Real)
    ->  add_import_module(Reader.syntax, Real, end)
    ;   true
    ),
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

next_term(Stream, Reader, Result) :-
    reader{syntax:Module, file:File} :< Reader,
    character_count(Stream, From),
    unparsed_quotations(Quotations, Unparsed),
    catch(read_term(Stream, Term,
                    [ module(Module), term_position(Start), subterm_positions(Positions),
                      variable_names(Names), Unparsed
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
        (   { skipping(Conditions) ; passed_over(Term, Origin, Reader) }
        ->  [term(consumed, Term, Origin)],
            { Changes = Later }
        ;   { directive(Term, encoding(Encoding)) }
        ->  [term(consumed, Term, Origin)],
            set_encoding(Encoding, Stream, Origin, Changes, Later)
        ;   { Reader.loaded == true, expanded_terms(Term, Origin, Terms, Origins) }
        ->  foldl(source_term(Reader), Terms, Origins),
            { Changes = Later }
        ;   quotations(Quotations, Origin),
            source_term(Reader, Term, Origin),
            { Changes = Later }
        )
    ).

% The loader has decided the conditions.
passed_over(Term, Origin, Reader) :-
    Reader.loaded == true,
    \+ directive(Term, _),
    \+ was_loaded(Origin).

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
branch(Goal, Before, Origin, Reader, branch(Read, Taken)) -->
    { condition_value(Goal, Reader.file, Reader.syntax, Value) },
    (   { Value == true }
    ->  { Taken = true, ( Before == false -> Read = true ; Read = unknown ) }
    ;   { Value == false }
    ->  { Taken = Before, Read = false }
    ;   ( { Reader.loaded == true } -> [] ; problem(warning, Origin, undecided_condition) ),
        { Taken = unknown, Read = unknown }
    ).

skipping([branch(false, _)|_]).

source_term(Reader, Term, Origin) -->
    (   { directive(Term, include(Spec)) }
    ->  [term(consumed, Term, Origin)],
        include_file(Spec, Origin, Reader)
    ;   { directive(Term, Directive) }
    ->  [term(directive, Directive, Origin)],
        { note_search_paths((:- Directive), Reader.file, Reader.syntax),
          findall(Goal, directive_goal(Directive, Goal), Goals)
        },
        effects(Goals, Origin, Reader)
    ;   [term(clause, Term, Origin)],
        { note_search_paths(Term, Reader.file, Reader.syntax) }
    ).

%!  directive_goal(+Directive, -Goal) is nondet.
%
%   Goal is a conjunct of Directive.

directive_goal((A, B), Goal) => ( directive_goal(A, Goal) ; directive_goal(B, Goal) ).
directive_goal(Directive, Goal) => nonvar(Directive), Goal = Directive.

include_file(Spec, Origin, Reader) -->
    (   { resolve_source(Spec, Reader.file, File) }
    ->  (   { memberchk(File, Reader.open) }
        ->  problem(error, Origin, includes_itself(Spec))
        ;   [loaded(Spec, File, included, Origin)],
            file_items(File, Reader)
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
effect(set_prolog_flag(Flag, Value), Origin, Reader) -->
    { atom(Flag), syntax_flag(Flag), Module = Reader.syntax },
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

operator(op(Priority, Type, Written), Origin, Reader) -->
    { unqualified(Written, Names),
      (   ( subsumes_term(user:_, Written) ; subsumes_term(system:_, Written) )
      ->  Module = Reader.user
      ;   Module = Reader.syntax
      )
    },
    (   { Reader.loaded == true, \+ ground(op(Priority, Type, Names)) }
    ->  []
    ;   attempt(op(Priority, Type, Module:Names), Origin)
    ).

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
    (   { resolve_source(Spec, Reader.file, File) }
    ->  (   { module_interface(Spec, File, Interface) }
        ->  [loaded(Spec, File, module, Origin)],
            ( { is_own_module(Spec, File) } -> module_file(Spec, File, Reader) ; [] ),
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

imports([], _, _, _) --> [].
imports([Entry|Entries], Reexport, Origin, Reader) -->
    (   { Entry = op(_, _, _) }
    ->  operator(Entry, Origin, Reader)
    ;   [import(Entry, Reexport)]
    ),
    imports(Entries, Reexport, Origin, Reader).
