:- module(safe_unify_precompiled, []).
:- set_module(base(system)).

/** <module> Load the pack's modules from the .qlf files that `make` leaves in lib/ARCH/qlf

Beside the sources, Prolog would trust any .qlf that is newer, and rewrite or complain of the
others. Here a .qlf is used only by the Prolog that wrote it, and only while it and all sources
have the times and sizes that the index records. Otherwise the source is loaded, without a word.
This module must never write a file, and as it is compiled at each start it must stay short.
Tried on 9.0, 9.2 and 10.1.
*/

:- public layout/2, current_index/1, host/1, stamp/3, import_part/3.

% image(BaseName, Source, Entry): Entry of the index serves the file Source.
:- dynamic image/3.
:- volatile image/3.

layout(Root, Images) :-
    module_property(safe_unify_precompiled, file(Here)),
    atom_concat(Root, '/prolog/safe_unify/host/precompiled.pl', Here),
    current_prolog_flag(arch, Arch),
    atomic_list_concat([Root, lib, Arch, qlf], /, Images).

host(host(Version, Compiled)) :-
    current_prolog_flag(version, Version),
    current_prolog_flag(compiled_at, Compiled).

stamp(Directory, Relative, Time-Size) :-
    atomic_list_concat([Directory, Relative], /, File),
    exists_file(File),
    time_file(File, Time),
    size_file(File, Size).

% Each entry is entry(Source, Stamp, Image), where Image is `none`, qlf(File, Stamp), or for one that
% holds other modules too, bundle(File, Stamp, Parts, Needed) with lists of modules.
current_index(Entries) :-
    layout(Root, Images),
    atom_concat(Images, '/index', File),
    catch(setup_call_cleanup(open(File, read, In, [encoding(utf8)]),
                             read_term(In, index(Host, Entries), [module(system)]),
                             close(In)),
          error(_, _), fail),
    host(Host),
    unchanged(Entries, Root).

unchanged([], _).
unchanged([entry(Source, Stamp, _)|Entries], Root) :-
    stamp(Root, Source, Stamp),
    unchanged(Entries, Root).

record([], _).
record([Entry|Entries], Root) :-
    arg(1, Entry, Relative),
    base_name(Relative, Base),
    atomic_list_concat([Root, Relative], /, Source),
    assertz(image(Base, Source, Entry)),
    record(Entries, Root).

base_name(Spec, Base) :-
    (   compound(Spec)
    ->  compound_name_arity(Spec, _, Arity),
        arg(Arity, Spec, Last),
        base_name(Last, Base)
    ;   atom(Spec),
        file_base_name(Spec, Name),
        file_name_extension(Base, _, Name)
    ).

% Another thread that wants the module waits at the mutex, and then finds it loaded.
load_image(Module:Spec, Options) :-
    base_name(Spec, Base),
    \+ \+ image(Base, _, _),
    memberchk(if(not_loaded), Options),
    (   is_sibling(Module:Spec, Options),
        image(Base, Source, Entry),
        \+ ( image(Base, Other, _), Other \== Source )
    ->  sig_atomic(with_mutex(Source, ( import_loaded(Module:Source, Options)
                                      ; load_image(Module:Source, Entry, Options)
                                      )))
    ;   absolute_file_name(Spec, Source, [file_type(prolog), access(read), file_errors(fail)]),
        image(Base, Source, Entry),
        sig_atomic(with_mutex(Source, load_image(Module:Source, Entry, Options)))
    ).

% Searching for files is half the time of a start. The pack's own need no search.
is_sibling(Module:Spec, Options) :-
    atom(Spec),
    \+ is_absolute_file_name(Spec),
    prolog_load_context(module, Module),
    \+ memberchk(reexport(true), Options),
    module_property(Module, file(File)),
    image(_, File, _).

import_loaded(Module:Source, Options) :-
    source_file_property(Source, module(From)),
    (   memberchk(imports(Imports), Options)
    ->  \+ memberchk(_ as _, Imports)
    ;   Imports = all
    ),
    import_part(From, Imports, Module).

import_part(From, all, Module) :-
    !,
    module_property(From, exports(Imports)),
    import_part(From, Imports, Module).
import_part(_, [], _).
import_part(From, [Indicator|Indicators], Module) :-
    Module:import(From:Indicator),
    import_part(From, Indicators, Module).

% A bundle serves only in the place where it was compiled.
fits(qlf(Image, Stamp), Image, Stamp).
fits(bundle(Image, Stamp, Parts, Needed), Image, Stamp) :-
    are_loaded(Parts, false),
    are_loaded(Needed, true).

are_loaded([], _).
are_loaded([Module|Modules], Truth) :-
    ( current_module(Module), module_property(Module, file(_)) -> Truth == true ; Truth == false ),
    are_loaded(Modules, Truth).

load_image(Module:Source, entry(Relative, Stamp, Compiled), Options) :-
    fits(Compiled, Image, ImageStamp),
    \+ source_file(Source),
    \+ compiling,
    \+ current_prolog_flag(source, true),
    \+ current_prolog_flag(pldoc_collecting, true),
    layout(Root, Images),
    stamp(Root, Relative, Stamp),
    stamp(Images, Image, ImageStamp),
    atomic_list_concat([Images, Image], /, File),
    setup_call_cleanup(catch(open(File, read, In, [type(binary)]), error(_, _), fail),
                       load_files(Module:Source, [stream(In), format(qlf)|Options]),
                       close(In)),
    forall(Compiled = bundle(_, _, Parts, _), note_loaded(Parts)).

% Else make/0 would import a part that has changed into `user`. No public predicate records this.
note_loaded([]).
note_loaded([Module|Modules]) :-
    module_property(Module, file(File)),
    catch('$assert_load_context_module'(File, safe_unify_precompiled, [imports([])]), error(_, _), true),
    note_loaded(Modules).

:- multifile user:prolog_load_file/2.
:- dynamic user:prolog_load_file/2.

user:prolog_load_file(Spec, Options) :-
    load_image(Spec, Options).

:- retractall(image(_, _, _)),
   (   current_index(Entries)
   ->  layout(Root, _),
       record(Entries, Root)
   ;   true
   ).
