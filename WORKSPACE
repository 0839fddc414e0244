workspace(name = "concave")

load("//bazel:debian.bzl", "debian_repositories")

debian_repositories()
