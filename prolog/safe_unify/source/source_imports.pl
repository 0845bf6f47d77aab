:- module(safe_unify_source_imports,
          [ load_directive/4,           % +Directive, -Specs, -Selection, -Reexport
            module_interface/3,         % +Spec, +File, -Interface
            is_own_module/2,            % +Spec, +File
            select_interface/3,         % +Selection, +Interface, -Selected
            predicate_key/2             % +Indicator, -Name/Arity
          ]).
:- set_module(base(system)).
:- use_module('../host/read_options', [unparsed_quotations/2]).
:- use_module(library(apply), [convlist/3, exclude/3]).
:- use_module(library(lists), [append/3, member/2]).
:- use_module(search_paths, [in_installation/1, resolve_source/3]).
:- use_module(source_text, [open_source/3, skip_script_line/1, with_decoding_faults/3]).

/** <module> What a file gets from the modules that it imports

Reads the first directives of a module file, and must never load it. An interface is a list of
`op(Priority, Type, Name)` and `Name/Arity-Origin`, where Origin is
`library(Spec, Name/Arity)` or `local(File, Module, Name/Arity)`.
*/

% Most files import the same few libraries.
:- dynamic known_header/3.              % File, Modified, Header

%!  load_directive(+Directive, -Specs:list, -Selection, -Reexport:boolean) is semidet.
%
%   Directive loads the files Specs. Selection is `all`, a list, or `except(List)`.

load_directive(Directive, Specs, Selection, Reexport) :-
    loads(Directive, Spec, Selection, Reexport),
    ground(Spec),
    (   is_list(Spec)
    ->  Specs = Spec
    ;   Specs = [Spec]
    ).

loads(use_module(Spec), Spec, all, false).
loads(use_module(Spec, Selection), Spec, Selection, false).
loads(autoload(Spec), Spec, all, false).
loads(autoload(Spec, Selection), Spec, Selection, false).
loads(reexport(Spec), Spec, all, true).
loads(reexport(Spec, Selection), Spec, Selection, true).
loads(ensure_loaded(Spec), Spec, all, false).
loads(consult(Spec), Spec, all, false).
loads(load_files(Spec, _), Spec, all, false).
loads([Spec|Specs], [Spec|Specs], all, false).

%!  module_interface(+Spec, +File, -Interface:list) is semidet.
%
%   Interface is what the module in File exports. Fails if File is no module.

module_interface(Spec, File, Interface) :-
    module_interface(Spec, File, [], Interface).

module_interface(Spec, File, Visiting, Interface) :-
    \+ memberchk(File, Visiting),
    header(File, module(Module, Exports, Reexports)),
    convlist(exported(Spec, File, Module), Exports, Own),
    findall(Entry,
            ( member(Inner-Selection, Reexports),
              resolve_source(Inner, File, InnerFile),
              module_interface(Inner, InnerFile, [File|Visiting], All),
              select_interface(Selection, All, Selected),
              member(Entry, Selected)
            ),
            Passed),
    append(Own, Passed, Interface).

exported(_, _, _, Export, Export) :-
    subsumes_term(op(_, _, _), Export),
    !.
exported(Spec, File, Module, Export, Key-Origin) :-
    predicate_key(Export, Key),
    (   is_own_module(Spec, File)
    ->  Origin = local(File, Module, Key)
    ;   Spec = library(_)
    ->  Origin = library(Spec, Key)
    ;   Origin = library(File, Key)
    ).

%!  is_own_module(+Spec, +File) is semidet.
%
%   The module that Spec names is read from File, being neither SWI-Prolog's nor this pack's.

is_own_module(Spec, File) :-
    \+ in_installation(File),
    Spec \== library(safe_unify),
    \+ ( module_property(safe_unify_source_imports, file(Here)),
         file_directory_name(Here, Folder),
         file_directory_name(Folder, Pack),
         sub_atom(File, 0, _, _, Pack)
       ).

%!  predicate_key(@Indicator, -Key) is semidet.
%
%   Key is the Name/Arity of a predicate or nonterminal indicator.

predicate_key(Name/Arity, Key), atom(Name), integer(Arity), Arity >= 0 =>
    Key = Name/Arity.
predicate_key(Name//Written, Key), atom(Name), integer(Written), Written >= 0 =>
    Arity is Written + 2,
    Key = Name/Arity.
predicate_key(_, _) =>
    fail.

%!  select_interface(+Selection, +Interface, -Selected) is det.

select_interface(except(List), Interface, Selected), is_list(List) =>
    exclude(listed(List), Interface, Rest),
    findall(Entry, ( member(Old as New, List), selects(Old as New, Interface, Entry) ), Renamed),
    append(Renamed, Rest, Selected).
select_interface(List, Interface, Selected), is_list(List) =>
    findall(Entry, ( member(Import, List), selects(Import, Interface, Entry) ), Selected).
select_interface(_, Interface, Selected) =>
    Selected = Interface.

listed(List, Entry) :-
    member(Import, List),
    (   subsumes_term(_ as _, Import)
    ->  arg(1, Import, Old)
    ;   Old = Import
    ),
    (   Entry = Key-_
    ->  predicate_key(Old, Key)
    ;   subsumes_term(Old, Entry)
    ),
    !.

selects(op(Priority, Type, Name), Interface, Entry) =>
    Entry = op(Priority, Type, Name),
    (   ground(Entry)
    ->  true
    ;   member(Entry, Interface)
    ).
selects(Indicator as New, Interface, Entry) =>
    atom(New),
    selects(Indicator, Interface, _/Arity-Origin),
    Entry = New/Arity-Origin.
selects(Indicator, Interface, Entry) =>
    predicate_key(Indicator, Key),
    Entry = Key-_,
    memberchk(Entry, Interface).

header(File, Header) :-
    time_file(File, Modified),
    (   known_header(File, Modified, Known)
    ->  true
    ;   setup_call_cleanup(open_source(File, utf8, Stream),
                           with_decoding_faults(Stream, read_header(Stream, Known), _),
                           close(Stream)),
        retractall(known_header(File, _, _)),
        assertz(known_header(File, Modified, Known))
    ),
    Header = Known.

read_header(Stream, Header) :-
    skip_script_line(Stream),
    leading_directives(Stream, Directives),
    (   member(Directive, Directives),
        ( Directive = module(Module, Exports) ; Directive = module(Module, Exports, _) ),
        atom(Module),
        is_list(Exports)
    ->  findall(Spec-Selection,
                ( member(Load, Directives),
                  load_directive(Load, Specs, Selection, true),
                  member(Spec, Specs)
                ),
                Reexports),
        Header = module(Module, Exports, Reexports)
    ;   Header = plain
    ).

leading_directives(Stream, Directives) :-
    unparsed_quotations(_, Unparsed),
    (   read_term(Stream, Term, [syntax_errors(quiet), Unparsed, module(system)]),
        subsumes_term((:- _), Term),
        Term = (:- Directive),
        nonvar(Directive)
    ->  (   Directive = encoding(Encoding)
        ->  catch(set_stream(Stream, encoding(Encoding)), error(_, _), true)
        ;   true
        ),
        Directives = [Directive|More],
        leading_directives(Stream, More)
    ;   Directives = []
    ).
