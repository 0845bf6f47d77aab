:- module(safe_unify_describe,
          [ describe_loaded/2,          % +Indicator, -Description
            describe_running/4,         % +Mode, +Purpose, +Indicator, -Description
            describe_library/3          % +File, +Indicator, -Description
          ]).
:- set_module(base(system)).
:- use_module('../host/lists').
:- use_module('../host/predicates').
:- use_module('../host/summarised').
:- use_module('../host/tables').
:- use_module('../host/wrappers').
:- use_module('../guard/changes').
:- use_module('../guard/copies').
:- use_module('../guard/settings').
:- use_module(assumptions).

/** <module> Describe the predicates of the running system to the core

The clauses are read back from the compiler, so the analysis sees what would really run, after
every expansion. Describing must never import a predicate. A description is one of:

  - clauses(Meta, Clauses): a static predicate. Meta is its declaration or `none`. A clause is
    `Head :- Body`, `Head => Body` or `?=>(Head, Body)`, optionally as `(File:Line)-Clause`.
  - sound(Meta, Clauses): the same, but a version must never call it by name.
  - stable(Meta, Clauses): the same for a dynamic predicate, while it does not change.
  - tabled(Clauses): a tabled predicate of a sound file.
  - table(Class): many static facts, all `ground`, all `linear`, or `any`.
  - facts(Class), facts: a dynamic predicate, while it has only such facts.
  - idle: a goal that does nothing, while that lasts.
  - imported(Module), imported(Module:Name), autoloaded(Module).
  - builtin: the core may have a summary of it.
  - unknown.
*/

%   library_file(?Module, ?File): a library that a program would autoload.
:- dynamic library_file/2.

% More facts that repeat a variable are not worth analysing one by one.
max_analysed_facts(2000).

%!  describe_loaded(+Indicator, -Description) is det.
%!  describe_running(+Mode, +Purpose, +Indicator, -Description) is det.
%
%   Describes Module:Name/Arity, and loads only the libraries whose clauses are analysed. The second
%   is for code that will run with these settings, and is withdrawn when the description no longer holds.

describe_loaded(Indicator, Description) :-
    describe_for(report, Indicator, Description).

describe_running(Mode, Purpose, Indicator, Description) :-
    describe_for(settings(Mode, Purpose, _), Indicator, Description).

describe_for(Use, Module:Name/Arity, Description) :-
    functor(Head, Name, Arity),
    % A goal such as lists:last/2 may be the first to name its library.
    forall(origin(Module:Head, autoloaded(Module, Own)), remember_library(Module, Own)),
    (   library_file(Module, File),
        \+ is_loaded_for_analysis(Module, File)
    ->  describe_summarised(Module:Name/Arity, Use, Description)
    ;   (   Use == report
        ->  true
        ;   depend_on(Module:Head)
        ),
        origin(Module:Head, Origin),
        describe(Origin, Module:Head, Use, Description)
    ).

% The code for distinct/1 calls distinct/2, which the program may not be able to autoload.
is_loaded_for_analysis(Module, File) :-
    ( module_property(Module, file(_)) ; analysed_library(Module) ; Module == solution_sequences ),
    !,
    use_module(File, []),
    retractall(library_file(Module, _)).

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
    ;   outside_source(read_module_name(File, Module))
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
analysed_library(swi_option).
analysed_library(terms).
analysed_library(dicts).
analysed_library(ctypes).
analysed_library(prolog_code).

describe(imported(From), _, _, imported(From)).
describe(inherited(From), _, _, autoloaded(From)).
describe(autoloaded(From, File), _, _, autoloaded(From)) :-
    remember_library(From, File).
describe(nowhere, _, _, unknown).
describe(here, Module:Head, Use, Description) :-
    (   describe_here(Module:Head, Use, Known)
    ->  Description = Known
    ;   Description = unknown
    ).

describe_here(Module:Head, Use, Description) :-
    \+ unsettled(Head, Module, _),
    module_property(Module, class(Class)),
    (   sound_predicate(Head, Module, Own)
    ->  \+ ( Use \== report, Own \= Use ),
        Class \== temporary,
        wrapper_names(Module:Head, Names),
        (   Names == [table]
        ->  has_sound_worker(Module:Head),
            attribute(Module:Head, transparent, 0),
            fixed_clauses(Module:Head, Clauses),
            Description = tabled(Clauses)
        ;   memberchk(Names, [[], [safe_unify]]),
            describe_clauses(Module:Head, sound, Use, Description)
        )
    ;   \+ is_trusted(Class, Module)
    ->  Class \== temporary,
        wrapper_names(Module:Head, []),
        (   Use == report
        ->  describe_clauses(Module:Head, clauses, Use, Description)
        ;   describe_clauses(Module:Head, sound, Use, Description)
        )
    ;   (   ( analysed_library(Module) ; is_grammar_helper(Module:Head) )
        ->  wrapper_names(Module:Head, []),
            attribute(Module:Head, (multifile), 0),
            describe_clauses(Module:Head, clauses, Use, Description)
        ;   Module:Head = prolog_debug:debug(_, _, _),
            Use \== report,
            has_tested_version,
            assume_no_debug_topic
        ->  Description = idle
        ;   \+ programs_wrapper(Module:Head, _),
            head_indicator(Module:Head, Indicator),
            describe_summarised(Indicator, Use, Description)
        )
    ).

% A report is on a program, and not on the hooks of the process that makes it.
describe_summarised(_:Name/Arity, Use, Description) :-
    (   needs_no_trust(Name/Arity)
    ->  Description = builtin
    ;   Name/Arity == nb_setval/2
    ->  describe_nb_setval(Description)
    ;   has_tested_version,
        (   Use == report
        ->  true
        ;   forall(runs_hook(Name/Arity, Kind), assume_no_hook(Kind))
        )
    ->  Description = builtin
    ;   Description = unknown
    ).

% An unknown goal is taken to keep nothing past backtracking, so `unknown` would claim too much.
describe_nb_setval(Description) :-
    (   \+ has_tested_version
    ->  Description = imported(system:nb_linkval)
    ;   stores_bare_variable
    ->  Description = builtin
    ;   Description = imported(system:recordz)
    ).

% Control, unification and type tests, and the goals whose summary says that no proof survives them.
needs_no_trust(Indicator) :-
    memberchk(Indicator,
              [ fail/0, false/0, (=)/2, var/1, nonvar/1, atom/1, number/1, atomic/1, integer/1, float/1,
                compound/1, callable/1, ground/1, setarg/3, nb_setarg/3, nb_linkarg/3, nb_linkval/2,
                b_set_dict/3, nb_set_dict/3, nb_link_dict/3, shift_for_copy/1
              ]).

% The summary is wrong if there is a hook of this kind. Most goals use no stream, but a list of
% those that do would be unsound as soon as it lacked one.
runs_hook(format/_, format_directive).
runs_hook(Name/_, reader) :-
    memberchk(Name, [read, read_term, read_term_from_atom, term_to_atom, term_string, atom_to_term]).
runs_hook(Name/2, type) :-
    memberchk(Name, [must_be, is_of_type]).
runs_hook(Name/2, undefined_variable) :-
    memberchk(Name, [b_getval, nb_getval, nb_current]).
runs_hook(assertion/1, failed_assertion).
% A library may call any of those.
runs_hook(Name/Arity, Kind) :-
    functor(Head, Name, Arity),
    \+ attribute(system:Head, system, 1),
    member(Kind, [type, undefined_variable]).
runs_hook(Name/_, stream) :-
    \+ memberchk(Name, [ is, <, >, =<, >=, =:=, =\=, ==, \==, \=, @<, @>, @=<, @>=, compare, functor, arg,
                         =.., copy_term, unify_with_occurs_check, length, memberchk, findall, phrase,
                         forall, once, ignore, not, between, succ, sort, msort, keysort, term_variables,
                         is_list, atom_codes, atom_chars, atom_length, char_code, code_type, char_type
                       ]).

% The class of a library can be `user`, and that of a pack `library`.
is_trusted(Class, Module) :-
    (   module_property(Module, file(File))
    ->  ( is_system_library(File) -> true ; Class == system )
    ;   Class == system
    ).

describe_clauses(Module:_, _, Use, _), Use \== report, redefines_check(Module) =>
    fail.
describe_clauses(Predicate, _, Use, Description), attribute(Predicate, (dynamic), 1) =>
    attribute(Predicate, transparent, 0),
    (   Use == report
    ->  attribute(Predicate, number_of_rules, 0),
        Description = facts
    ;   attribute(Predicate, (thread_local), 0),
        \+ attribute(Predicate, incremental, 1),
        assume(Predicate, Assumption),
        (   Assumption == stable
        ->  copyable_clauses(Predicate, Clauses),
            Description = stable(none, Clauses)
        ;   Description = Assumption
        )
    ).
describe_clauses(Predicate, _, _, Description), is_table(Predicate, Class) =>
    Description = table(Class).
describe_clauses(Predicate, Name, _, Description) =>
    (   attribute(Predicate, meta_predicate, Meta)
    ->  true
    ;   attribute(Predicate, transparent, 0),
        Meta = none
    ),
    fixed_clauses(Predicate, Clauses),
    Description =.. [Name, Meta, Clauses].

% The goals that the core adds to a clause are looked up in its module.
redefines_check(Module) :-
    member(Goal, [_=_, unify_with_occurs_check(_, _), acyclic_term(_), nonvar(_), atomic(_), compound(_), catch(_, _, _)]),
    attribute(Module:Goal, iso, 0).

is_table(Predicate, Class) :-
    is_fact_table(Predicate),
    attribute(Predicate, transparent, 0),
    attribute(Predicate, ssu, 0),
    facts_class(Predicate, Class),
    attribute(Predicate, number_of_clauses, Count),
    max_analysed_facts(Most),
    ( Class \== any ; Count > Most ),
    !.

% A predicate without clauses becomes dynamic by an assert, of which we would not hear.
fixed_clauses(Predicate, Clauses) :-
    attribute(Predicate, (dynamic), 0),
    attribute(Predicate, foreign, 0),
    copyable_clauses(Predicate, Clauses).
