:- module(safe_unify_precompile,
          [ precompile/0
          ]).
:- set_module(base(system)).
:- use_module(library(apply), [maplist/2, maplist/3]).
:- use_module(library(filesex),
              [ delete_directory_and_contents/1, directory_file_path/3, directory_member/3,
                make_directory_path/1 ]).
:- use_module(library(lists), [member/2]).
:- use_module(library(process), [process_create/3, process_wait/2]).
:- use_module(library(readutil), [read_file_to_terms/3]).
:- use_module(precompiled, []).

/** <module> Write the .qlf files that precompiled.pl loads

`make` runs this; the pack never loads it. Prolog writes a .qlf beside its source, so a copy of the
sources is compiled, without the core. What a module compiles to must not depend on the core.
In a directive of a .qlf file, prolog_load_context/2 does not give that file's directory.
*/

%!  precompile is semidet.
%
%   Brings lib/ARCH/qlf up to date. Fails, and leaves no such folder, if a source has an error.

precompile :-
    safe_unify_precompiled:layout(Root, Images),
    sources(Root, Sources),
    (   is_current(Sources, Images)
    ->  true
    ;   remove(Images),
        current_prolog_flag(pid, Process),
        atomic_list_concat([Images, Process], '.', Stage),
        setup_call_cleanup(make_directory_path(Stage),
                           ( fill(Stage, Root, Sources), rename_file(Stage, Images) ),
                           remove(Stage))
    ).

sources(Root, Sources) :-
    directory_file_path(Root, prolog, Top),
    atom_concat(Root, /, Prefix),
    findall(Source,
            (   directory_member(Top, File, [recursive(true), extensions([pl]), hidden(false)]),
                atom_concat(Prefix, Source, File)
            ),
            Found),
    sort(Found, Sources).

is_current(Sources, Images) :-
    safe_unify_precompiled:current_index(Entries),
    maplist(arg(1), Entries, Sources),
    forall(( member(entry(_, _, Image), Entries), Image =.. [_, File, Stamp|_] ),
           safe_unify_precompiled:stamp(Images, File, Stamp)).

remove(Directory) :-
    (   exists_directory(Directory)
    ->  delete_directory_and_contents(Directory)
    ;   true
    ).

% The stamps are taken first, so that an edit in the meantime outdates the index. The copy keeps
% the times, as make/0 goes by those that the .qlf files record.
fill(Stage, Root, Sources) :-
    maplist(entry(Root), Sources, Entries),
    run(path(cp), ['-RLp', prolog, Stage], Root),
    forall(( member(Source, Sources), is_module(Stage, Source) ), compile(Stage, Source)),
    bundle(Stage, Bundles),
    maplist(take_image(Stage, Bundles), Entries),
    safe_unify_precompiled:host(Host),
    directory_file_path(Stage, index, Index),
    setup_call_cleanup(open(Index, write, Out, [encoding(utf8)]),
                       format(Out, "~k.~n", [index(Host, Entries)]),
                       close(Out)).

entry(Root, Source, entry(Source, Stamp, _Image)) :-
    safe_unify_precompiled:stamp(Root, Source, Stamp).

is_module(Stage, Source) :-
    directory_file_path(Stage, Source, File),
    setup_call_cleanup(open(File, read, In),
                       read_term(In, First, [syntax_errors(quiet)]),
                       close(In)),
    subsumes_term((:- module(_, _)), First).

% The flag compiles most modules that Source loads too, but writes nothing for re-exported ones.
compile(Stage, Source) :-
    image(Stage, Source, qlf(_, _)),
    !.
compile(Stage, Source) :-
    format(atom(Goal), "~q", [qcompile(Source, [imports([])])]),
    run_prolog(['-g', 'set_prolog_flag(qcompile, auto)', '-g', Goal], Stage).

bundle(Stage, Bundles) :-
    run_prolog(['-g', 'write_bundles(bundles)', 'prolog/safe_unify/host/bundles.pl'], Stage),
    directory_file_path(Stage, bundles, File),
    read_file_to_terms(File, Bundles, []),
    delete_file(File).

run_prolog(Arguments, Stage) :-
    current_prolog_flag(executable, Prolog),
    run(Prolog, ['-f', none, '--no-packs', '-q', '--on-error=status', '--on-warning=print', '-t', halt|Arguments],
        Stage).

take_image(Stage, Bundles, entry(Source, _, Image)) :-
    directory_file_path(Stage, Source, Copy),
    delete_file(Copy),
    image(Stage, Source, Found),
    (   memberchk(bundle(Source, Parts, Needed), Bundles)
    ->  Found = qlf(File, Stamp),
        Image = bundle(File, Stamp, Parts, Needed)
    ;   Image = Found
    ).

image(Stage, Source, Image) :-
    file_name_extension(Base, pl, Source),
    file_name_extension(Base, qlf, File),
    (   safe_unify_precompiled:stamp(Stage, File, Stamp)
    ->  Image = qlf(File, Stamp)
    ;   Image = none
    ).

run(Program, Arguments, Directory) :-
    process_create(Program, Arguments, [cwd(Directory), stdin(null), process(Id)]),
    process_wait(Id, Status),
    Status == exit(0).
