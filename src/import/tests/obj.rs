use super::*;

#[test]
fn lines_may_be_continued_commented_and_counted_from_the_end() {
    let text = "# ends in a backslash \\\rv\t0 0 \\\r 0\rv +2. 0 0 # note\rv 0 3,0 1E-046\rf -3//  -2 \\\r-1";
    assert_measures("loose.obj", &load_bytes("loose.obj", text).mesh, 1, [2.0, 3.0, 0.0], 3.0);
}

#[test]
fn a_concave_polygon_keeps_its_area_and_its_winding() {
    let corners = "v 3 1 0\nv 1 1 0\nv 1 3 0\nv 0 3 0\nv 0 0 0\nv 3 0 0\n";
    for (face, facing) in [("f 1 2 3 4 5 6", 1.0), ("f 1 6 5 4 3 2", -1.0)] {
        let mesh = load_bytes("ell.obj", format!("{corners}{face}")).mesh;
        assert_measures("ell.obj", &mesh, 4, [3.0, 3.0, 0.0], 5.0);
        for [a, b, c] in
            mesh.triangles.iter().map(|triangle| triangle.map(|vertex| mesh.positions[vertex as usize]))
        {
            assert!((b - a).cross(c - a).z * facing >= 0.0);
        }
    }
}

#[test]
fn a_model_far_from_zero_keeps_its_precision() {
    let mesh = load_bytes("far.obj", "v 5000000.01 0 0\nv 5000000.02 0 0\nv 5000000.01 0.01 0\nf 1 2 3").mesh;
    assert_measures("far.obj", &mesh, 1, [0.01, 0.01, 0.0], 5e-5);
    assert!((mesh.origin.x - 5_000_000.015).abs() < 1e-6);
}

#[test]
fn side_files_are_found_in_another_case_and_from_another_machine() {
    let model = [
        b"mtllib My Paints.MTL\ng lid\nusemtl caf\xe9\n",
        samples::obj().as_bytes(),
        b"usemtl wood\nf 1/1 2/1 3/1",
    ]
    .concat();
    let library = "newmtl café\nKd 1 0.2 0\nnewmtl wood\nmap_Kd -s 1 1 1 -clamp on C:\\Users\\me\\Maps\\old oak.png\nKd 0 0 0";
    let model = load_files(&[
        ("a.obj", &model),
        ("my paints.mtl", library.as_bytes()),
        ("maps/Old Oak.PNG", &png([1, 2, 3, 255])),
    ])
    .unwrap();
    assert_eq!(model.warnings, Vec::<String>::new());
    assert_eq!(model.side_files.len(), 2);
    let [paint, wood] = &model.mesh.parts[..] else { panic!("two materials make two parts") };
    assert_eq!(
        (paint.group.as_str(), paint.material_name.as_str(), paint.material.color),
        ("lid", "café", Some([255, 51, 0]))
    );
    assert_eq!(
        (wood.material.color, wood.material.texture.as_ref().unwrap().image[(0, 0)].0),
        (None, [1, 2, 3, 255])
    );
    assert_eq!(model.mesh.uvs[0].to_array(), [0.25, 0.75]);
}

#[test]
fn a_missing_library_material_or_texture_is_a_warning() {
    let model = format!("mtllib paints.mtl\nusemtl wood\n{}", samples::obj());
    for (name, library, warning) in [
        ("other.mtl", "", "`paints.mtl` is missing"),
        ("paints.mtl", "newmtl stone", "`wood` is not defined"),
        ("paints.mtl", "newmtl wood\nmap_Kd oak.png", "`oak.png` is missing"),
        ("paints.mtl", "newmtl wood\nmap_Kd a.obj", "cannot use the texture `a.obj`"),
    ] {
        let warnings =
            load_files(&[("a.obj", model.as_bytes()), (name, library.as_bytes())]).unwrap().warnings;
        assert!(warnings.len() == 1 && warnings[0].contains(warning), "{warnings:?}");
    }
}

#[test]
fn names_lose_the_characters_that_a_terminal_would_obey() {
    let mesh = load_bytes("a.obj", format!("g \x1b[2Jlid\n{}", samples::obj())).mesh;
    assert_eq!(mesh.parts[0].group, "\u{fffd}[2Jlid");
}
