// A program written against the release's library.

use graftal::{Engine, Options, Scene};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut scene = Scene::parse(r#"(objects: {"ball": (shape: Sphere)})"#, "ball.ron".as_ref())?;
    scene.set_style("leaves")?;
    scene.seed = 3;
    scene.objects.get_mut("ball").ok_or("no ball")?.scale = 2.0;
    scene.check()?;
    let mut engine = Engine::new(&Options { size: [320, 180], device: None, validate: false })?;
    engine.open(Scene::open("sphere")?)?;
    engine.set_scene(scene)?;
    let mut camera = engine.scene().camera_at(10);
    camera.orbit(15.0, 5.0);
    camera.dolly(1.2);
    engine.set_camera(camera);
    engine.resize([400, 300]);
    engine.step(1.0 / 30.0)?;
    println!("{:?} {} {:?}", engine.size(), engine.is_at_rest(), engine.take_warnings());
    engine.picture()?.save("ball.png")?;
    Ok(engine.finish()?)
}
