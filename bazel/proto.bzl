"""C++ code from .proto files, by the system's protoc."""

load("@rules_cc//cc:defs.bzl", "cc_library")

def cc_proto(name, src, path, imports = [], deps = [], grpc = False, **kwargs):
    """Compiles one .proto file into a C++ library.

    Args:
      name: The library.
      src: The label of the file.
      path: The file's import path, without its extension.
      imports: The labels of the .proto files that it imports, directly or not.
      deps: The libraries that the generated code needs.
      grpc: Whether to generate the file's gRPC services in place of its messages.
      **kwargs: Passed to cc_library.
    """
    stem = path + (".grpc.pb" if grpc else ".pb")
    root = "external/system" if src.startswith("@system") else "proto"
    output = "--plugin=protoc-gen-grpc=/usr/bin/grpc_cpp_plugin --grpc_out" if grpc else "--cpp_out"
    native.genrule(
        name = name + "_code",
        srcs = [src] + imports,
        outs = [stem + ".cc", stem + ".h"],
        cmd = "protoc -I/usr/include -I%s %s=$(RULEDIR) %s.proto" % (root, output, path),
    )
    cc_library(
        name = name,
        srcs = [stem + ".cc"],
        hdrs = [stem + ".h"],
        includes = ["."],
        deps = deps + ["@system//:grpc" if grpc else "@system//:protobuf"],
        **kwargs
    )

def concave_proto(name, imports = [], service = False):
    """Declares `name`_cc for concave/v1/`name`.proto, and `name`_grpc if it has a service.

    Args:
      name: The file's stem.
      imports: The stems of the files that it imports, directly or not.
      service: Whether it declares a gRPC service.
    """
    path = "concave/v1/" + name
    files = ["concave/v1/%s.proto" % stem for stem in imports]
    deps = [":%s_cc" % stem for stem in imports]

    # Reflection needs a service's descriptor, to which no code refers.
    cc_proto(name + "_cc", path + ".proto", path, files, deps, alwayslink = service)
    if service:
        cc_proto(name + "_grpc", path + ".proto", path, files, [":%s_cc" % name], grpc = True)
