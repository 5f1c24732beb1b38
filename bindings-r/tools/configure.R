# Puts the native library and its header into inst/lib, building them if they are not at hand.

windows <- .Platform$OS.type == "windows"
front <- if (windows) "nativesem.dll" else paste0("libnativesem.", if (Sys.info()[[1]] == "Darwin") "dylib" else "so")
bundled <- file.path("inst", "lib")

refuse <- function(...) {
  stop(..., " Or install a ready-made package, or set NATIVESEM_LIB_DIR to a folder that holds ", front,
    ", its cores and nativesem.h.",
    call. = FALSE
  )
}

run <- function(program, ...) {
  if (system2(program, shQuote(c(...))) != 0) {
    refuse("nativesem could not build its native core: '", program, " ", paste(c(...), collapse = " "), "' failed.")
  }
}

# remotes builds a tarball of this folder alone, but records the repository that it came from.
checkout <- function() {
  if (file.exists(file.path("..", "build.ps1"))) {
    return("..")
  }
  remote <- as.list(read.dcf("DESCRIPTION")[1, ])
  url <- remote[["RemoteUrl"]]
  if (identical(remote[["RemoteType"]], "github")) {
    url <- sprintf("https://github.com/%s/%s", remote[["RemoteUsername"]], remote[["RemoteRepo"]])
  }
  if (is.null(url)) refuse("nativesem builds its native core from a whole checkout: install from one.")
  folder <- tempfile("checkout")
  run("git", "clone", "--quiet", "--", url, folder)
  if (!is.null(remote[["RemoteSha"]])) run("git", "-C", folder, "checkout", "--quiet", remote[["RemoteSha"]])
  folder
}

build <- function() {
  if (!nzchar(Sys.which("dotnet"))) {
    refuse("nativesem needs the .NET 10 SDK to build its native core, and 'dotnet' is not on PATH. Install it.")
  }
  out <- tempfile("library")
  home <- setwd(checkout())
  on.exit(setwd(home))
  if (windows) {
    run("dotnet", "tool", "restore")
    run("dotnet", "pwsh", "build.ps1", "native", "--out", out)
  } else {
    run("./build.sh", "native", "--out", out)
  }
  out
}

ldd <- if (!windows && nzchar(Sys.which("ldd"))) suppressWarnings(system2("ldd", "--version", TRUE, TRUE))
if (any(grepl("musl", ldd))) {
  stop("nativesem is not supported on musl, the C library of Alpine. Use a Linux with glibc 2.28 or later.",
    call. = FALSE
  )
}

# The released source package carries the libraries for Windows beside those for Linux.
carried <- list.files(file.path("tools", "win-x64"), full.names = TRUE)
if (windows && R.version$arch == "x86_64") stopifnot(file.copy(carried, bundled, overwrite = TRUE))

if (!file.exists(file.path(bundled, front))) {
  folder <- Sys.getenv("NATIVESEM_LIB_DIR")
  if (!nzchar(folder)) folder <- build()
  headers <- Filter(file.exists, file.path(c(folder, file.path(folder, "../include"), "../src/loader"), "nativesem.h"))
  if (!file.exists(file.path(folder, front)) || length(headers) == 0) {
    stop("The folder ", folder, " must hold ", front, " and nativesem.h.", call. = FALSE)
  }
  dir.create(bundled, showWarnings = FALSE, recursive = TRUE)
  files <- list.files(folder, "nativesem.*[.](so|dylib|dll)$|NOTICES", full.names = TRUE)
  stopifnot(file.copy(c(files, headers[1]), bundled, overwrite = TRUE))
}
