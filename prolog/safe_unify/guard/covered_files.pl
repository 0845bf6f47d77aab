:- module(safe_unify_covered_files,
          [ is_library_file/1,          % +File
            pack_of/2,                  % +File, -Directory
            is_in_pack/2                % +File, +Directory
          ]).
:- set_module(base(system)).
:- use_module('../host/predicates').

/** <module> Which files load_sound/2 covers beside those that it names

It must never cover this pack, or a library of the system that it does not name.
*/

%!  is_library_file(+File) is semidet.

is_library_file(File) :-
    (   is_system_library(File)
    ;   is_own_file(File)
    ;   absolute_file_name(library(.), Directory,
                           [file_type(directory), solutions(all), file_errors(fail)]),
        is_below(File, Directory)
    ),
    !.

is_own_file(File) :-
    module_property(safe_unify_covered_files, file(Own)),
    file_directory_name(Own, Folder),
    file_directory_name(Folder, Directory),
    ( is_below(File, Directory) ; file_name_extension(Directory, _, File) ),
    !.

is_below(File, Directory) :-
    atom_concat(Directory, /, Prefix),
    sub_atom(File, 0, _, _, Prefix).

%!  pack_of(+File, -Directory) is semidet.
%
%   File is below Directory, which is the folder `prolog` of a pack: one beside a `pack.pl`.

pack_of(File, Directory) :-
    file_directory_name(File, Parent),
    Parent \== File,
    (   file_base_name(Parent, prolog),
        file_directory_name(Parent, Root),
        atom_concat(Root, '/pack.pl', Description),
        exists_file(Description)
    ->  Directory = Parent
    ;   pack_of(Parent, Directory)
    ).

%!  is_in_pack(+File, +Directory) is semidet.

is_in_pack(File, Directory) :-
    is_below(File, Directory),
    \+ is_own_file(File).
