:- module(safe_unify_describe,
          [ describe_loaded/2,          % +Indicator, -Description
            describe_loaded/3,          % +Settings, +Indicator, -Description
            describe_library/3,         % +File, +Indicator, -Description
            definition_stamp/2,         % +Indicator, -Stamp
            unsettled/3                 % ?Head, ?Module, ?File
          ]).
:- set_module(base(system)).
:- use_module('../host/decompile').
:- use_module('../host/predicates').
:- use_module('../guard/registry').
:- use_module('../host/tables').
:- use_module('../host/wrappers').

/** <module> Describe the predicates of the running system to the core

The clauses are read back from the compiler, so the analysis sees what would really run, after
every expansion. A description is one of:

  - clauses(Meta, Clauses): a static predicate. Meta is its declaration or `none`. A clause is
    `Head :- Body`, `Head => Body` or `?=>(Head, Body)`, optionally as `(File:Line)-Clause`.
  - sound(Meta, Clauses): the same, behind an entry test.
  - tabled(Clauses): a tabled predicate of a sound file.
  - facts, facts(Closure): a dynamic predicate that has no rules now.
  - imported(Module), imported(Module:Name), autoloaded(Module).
  - builtin: the core may have a summary of it.
  - unknown.
*/

%   library_file(?Module, ?File): a library that a program would autoload.
:- dynamic library_file/2.

%!  unsettled(?Head, ?Module, ?File) is nondet.
%
%   File is being loaded and is changing this predicate, which is `unknown` meanwhile.

:- dynamic unsettled/3.
:- volatile unsettled/3.

%!  describe_loaded(+Indicator, -Description) is det.
%!  describe_loaded(+Settings, +Indicator, -Description) is det.
%
%   Describes Module:Name/Arity to a planner that works with Settings. Imports nothing, and loads
%   only the libraries whose clauses are analysed.

describe_loaded(Indicator, Description) :-
    describe_loaded(_, Indicator, Description).

describe_loaded(Settings, Module:Name/Arity, Description) :-
    functor(Head, Name, Arity),
    (   library_file(Module, File)
    ->  describe_in_library(Module:Head, File, Description)
    ;   origin(Module:Head, Origin),
        describe(Origin, Module:Head, Settings, Description)
    ).

%!  describe_library(+File, +Indicator, -Description) is det.
%
%   Describes Name/Arity as imported from the library File, which need not be loaded.

describe_library(Specification, _Name/_Arity, Description) :-
    (   absolute_file_name(Specification, File,
                           [file_type(prolog), access(read), file_errors(fail)]),
        is_system_library(File),
        module_of_file(File, Module)
    ->  remember_library(Module, File),
        Description = imported(Module)
    ;   Description = unknown
    ).

module_of_file(File, Module) :-
    file_name_extension(Base, _, File),
    (   library_file(Module, Base)
    ;   source_file_property(File, module(Module))
    ;   % Reading resets the position in the file that is being loaded.
        setup_call_cleanup('$push_input_context'(load_file),
                           read_module_name(File, Module),
                           '$pop_input_context')
    ),
    !.

read_module_name(File, Module) :-
    catch(setup_call_cleanup(open(File, read, In), declared_module(In, Module), close(In)),
          error(_, _), fail).

declared_module(In, Module) :-
    read_term(In, (:- Directive), [module(system)]),
    (   Directive = encoding(Encoding)
    ->  set_stream(In, encoding(Encoding)),
        declared_module(In, Module)
    ;   Directive = module(Module, _)
    ).

remember_library(Module, File0) :-
    (   file_name_extension(File, pl, File0)
    ->  true
    ;   File = File0
    ),
    (   library_file(Module, File)
    ->  true
    ;   module_property(Module, file(_))
    ->  true
    ;   assertz(library_file(Module, File))
    ).

is_system_library(File) :-
    current_prolog_flag(home, Home),
    sub_atom(File, 0, _, _, Home).

describe_in_library(Module:Head, File, Description) :-
    (   module_property(Module, file(_))
    ->  retractall(library_file(Module, _)),
        use_module(File, []),
        origin(Module:Head, Origin),
        describe(Origin, Module:Head, _, Description)
    ;   analysed_library(Module)
    ->  use_module(File, []),
        describe_in_library(Module:Head, File, Description)
    ;   Description = builtin
    ).

%   Plain Prolog that looks at no frame and no flag, so that a copy does what it does.
analysed_library(lists).
analysed_library(apply).
analysed_library(assoc).
analysed_library(rbtrees).
analysed_library(ordsets).
analysed_library(pairs).
analysed_library(heaps).
analysed_library(ugraphs).
analysed_library(occurs).
analysed_library(sort).
analysed_library(nb_set).
analysed_library(nb_rbtrees).
analysed_library(hashtable).
analysed_library(dcg_basics).
analysed_library(dcg_high_order).

origin(Module:Head, Origin) :-
    (   attribute(Module:Head, defined, 1)
    ->  (   attribute(Module:Head, imported, From)
        ->  Origin = imported(From)
        ;   Origin = here
        )
    ;   autoload_source(Module:Head, From, File),
        is_system_library(File)
    ->  Origin = autoloaded(From, File)
    ;   Origin = nowhere
    ).

autoload_source(Module:Head, From, File) :-
    current_module(Module),
    functor(Head, Name, Arity),
    once('$autoload':autoload_from(Module:Name/Arity, From, File)).

describe(imported(From), Predicate, _, Description) :-
    (   may_be_inherited(Predicate, From)
    ->  Description = autoloaded(From)
    ;   Description = imported(From)
    ).
describe(autoloaded(From, File), _, _, autoloaded(From)) :-
    remember_library(From, File).
describe(nowhere, _, _, unknown).
describe(here, Module:Head, Settings, Description) :-
    (   unsettled(Head, Module, _)
    ->  Description = unknown
    ;   sound_predicate(Head, Module, Entry, Own, Kind)
    ->  describe_sound(Kind, Module:Head, Entry, Own, Settings, Description)
    ;   module_property(Module, class(Class)),
        \+ is_analysed(Class, Module)
    ->  (   is_trusted(Class, Module)
        ->  Description = builtin
        ;   Description = unknown
        )
    ;   wrapper_names(Module:Head, [])
    ->  describe_plain(Module:Head, Description)
    ;   Description = unknown
    ).

% Like one that is not yet autoloaded, such a name can be taken by an assert.
may_be_inherited(Module:Head, From) :-
    From \== system,
    attribute(From:Head, (dynamic), 0),
    import_module(Module, Base),
    Base \== system,
    (   Base == From
    ->  true
    ;   attribute(Base:Head, imported, From)
    ),
    !.

is_analysed(user, _).
is_analysed(test, _).
is_analysed(library, Module) :-
    analysed_library(Module),
    is_trusted(library, Module).

is_trusted(system, _).
is_trusted(library, Module) :-
    module_property(Module, file(File)),
    is_system_library(File).

describe_sound(Kind, Predicate, Entry, Own, Settings, Description) :-
    wrapper_names(Predicate, Names),
    (   \+ Own \= Settings,
        has_kind(Predicate, Kind),
        sound_description(Kind, Names, Predicate, Entry, Known)
    ->  Description = Known
    ;   Description = unknown
    ).

sound_description(static(Meta), [safe_unify], Predicate, _, sound(Meta, Clauses)) :-
    fixed_clauses(Predicate, Clauses).
sound_description(tabled, [table], Predicate, _, tabled(Clauses)) :-
    has_sound_worker(Predicate),
    \+ attribute(Predicate, transparent, 1),
    fixed_clauses(Predicate, Clauses).
sound_description(as_written, [safe_unify], Predicate, Entry, facts(Closure)) :-
    has_only_facts(Predicate),
    bypass(Entry, Closure).

describe_plain(Predicate, Description) :-
    (   has_only_facts(Predicate)
    ->  Description = facts
    ;   \+ attribute(Predicate, (multifile), 1),
        (   attribute(Predicate, meta_predicate, Meta)
        ->  true
        ;   attribute(Predicate, transparent, 0),
            Meta = none
        ),
        fixed_clauses(Predicate, Clauses)
    ->  Description = clauses(Meta, Clauses)
    ;   Description = unknown
    ).

has_only_facts(Predicate) :-
    attribute(Predicate, (dynamic), 1),
    attribute(Predicate, transparent, 0),
    attribute(Predicate, number_of_rules, 0).

% A predicate without clauses becomes dynamic by an assert, of which we would not hear.
fixed_clauses(Predicate, Clauses) :-
    attribute(Predicate, (dynamic), 0),
    attribute(Predicate, foreign, 0),
    catch(without_iso(findall(Clause, compiled_clause(Predicate, Clause), Clauses)),
          error(permission_error(_, _, _), _), fail),
    Clauses \== [],
    attribute(Predicate, number_of_clauses, Count),
    length(Clauses, Count).

%!  definition_stamp(+Indicator, -Stamp) is det.
%
%   Stamp changes whenever the description of Module:Name/Arity may have.

definition_stamp(Module:Name/Arity, Stamp) :-
    functor(Head, Name, Arity),
    (   library_file(Module, _)
    ->  Stamp = library
    ;   origin(Module:Head, Origin),
        stamp(Origin, Module:Head, Stamp)
    ).

stamp(imported(From), _, from(From)).
stamp(autoloaded(From, _), _, autoloaded(From)).
stamp(nowhere, _, nowhere).
stamp(here, Module:Head, Stamp) :-
    (   unsettled(Head, Module, _)
    ->  Stamp = unsettled
    ;   module_property(Module, class(library)),
        \+ analysed_library(Module),
        \+ sound_predicate(Head, Module, _, _, _)
    ->  Stamp = library
    ;   findall(Part, stamp_part(Module:Head, Part), Stamp)
    ).

stamp_part(Predicate, Names) :-
    wrapper_names(Predicate, Names).
stamp_part(Module:Head, Settings-Kind-Closure) :-
    sound_predicate(Head, Module, Entry, Settings, Kind),
    bypass(Entry, Closure).
stamp_part(Predicate, Declaration-Value) :-
    '$member'(Declaration, [meta_predicate, transparent, det, (multifile)]),
    attribute(Predicate, Declaration, Value).
stamp_part(Predicate, Generation-Count) :-
    attribute(Predicate, (dynamic), 0),
    attribute(Predicate, last_modified_generation, Generation),
    attribute(Predicate, number_of_clauses, Count).
